//! Which pressures of a series were reached from above. A rock is stiffer on the way down.

use crate::colours::Colour;
use crate::layer::{Layer, Style};

/// The load has turned when it has come back by this share of the highest pressure. Less is the gauge's noise.
const TURN: f64 = 0.01;

/// Whether each pressure is one of unloading. A repeated pressure keeps its side, and the first takes the next one's.
pub(crate) fn unloading(pressures: &[f64]) -> Vec<bool> {
    let least_turn = TURN * pressures.iter().fold(0.0, |most, pressure| pressure.abs().max(most));
    let Some(&first) = pressures.first() else { return Vec::new() };
    let first_move = pressures.iter().find(|pressure| (*pressure - first).abs() > least_turn);
    let (mut is_falling, mut farthest) = (first_move.is_some_and(|pressure| *pressure < first), first);
    let mut sides = Vec::new();
    for &pressure in pressures {
        let onward = if is_falling { farthest - pressure } else { pressure - farthest };
        let has_turned = onward < -least_turn;
        if has_turned || onward > 0.0 {
            farthest = pressure;
        }
        is_falling ^= has_turned;
        sides.push(is_falling);
    }
    sides
}

/// The entries of a legend that tell the two apart.
pub(crate) fn keys(style: Style, colour: Colour) -> [Layer; 2] {
    [Layer::new("Loading", style, colour, []), Layer::new("Unloading", style, colour, []).hollow()]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sides(pressures: &[f64]) -> String {
        unloading(pressures).into_iter().map(|is_falling| if is_falling { 'v' } else { '^' }).collect()
    }

    #[test]
    fn the_load_turns_only_by_more_than_a_gauge_wavers() {
        assert_eq!(sides(&[5.0, 20.0, 19.9, 40.0, 40.0, 20.0, 20.1, 5.0, 10.0]), "^^^^^vvv^");
        assert_eq!(sides(&[40.0, 40.1, 20.0]), "vvv");
        assert_eq!(sides(&[100.0, 50.0, 50.6, 51.2]), "vvv^");
        assert_eq!((sides(&[7.0, 7.0]), sides(&[])), ("^^".into(), String::new()));
    }
}
