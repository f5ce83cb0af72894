//! The speed of sound in water at atmospheric pressure.

/// The speed of sound in water of a temperature and a salinity in parts per thousand; 0 is pure water.
///
/// Pure water follows Marczak (1997), for 0 to 95 °C. Salt water follows Coppens (1981), for 0 to 35 °C and
/// salinities up to 45. Outside these ranges there is no answer.
pub fn water_speed_m_s(temperature_c: f64, salinity_ppt: f64) -> Option<f64> {
    let polynomial = |terms: &[f64], x: f64| terms.iter().rev().fold(0.0, |sum, term| sum * x + term);
    if salinity_ppt == 0.0 {
        let terms = [1402.385, 5.038813, -5.799136e-2, 3.287156e-4, -1.398845e-6, 2.787860e-9];
        return (0.0..=95.0).contains(&temperature_c).then(|| polynomial(&terms, temperature_c));
    }
    let tens = temperature_c / 10.0;
    let salt = polynomial(&[1.333, -0.126, 0.009], tens) * (salinity_ppt - 35.0);
    let covered = (0.0..=35.0).contains(&temperature_c) && (0.0..=45.0).contains(&salinity_ppt);
    covered.then(|| polynomial(&[1449.05, 45.7, -5.21, 0.23], tens) + salt)
}

#[cfg(test)]
mod tests {
    use super::water_speed_m_s;

    #[test]
    fn check_values_hold_and_ranges_are_kept() {
        assert!((water_speed_m_s(20.0, 0.0).unwrap() - 1482.380).abs() < 1e-3);
        assert!((water_speed_m_s(22.0, 44.0).unwrap() - 1536.72).abs() < 1e-2);
        // Mackenzie's independent fit gives 1526.82.
        assert!((water_speed_m_s(22.0, 35.0).unwrap() - 1526.82).abs() < 0.2);
        assert_eq!(water_speed_m_s(40.0, 35.0), None);
    }
}
