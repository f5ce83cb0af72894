//! VISA's resource names, as the ports that they stand for.

/// The port that a name means. One that is not VISA's stays as it is.
pub(crate) fn resolve(name: &str) -> Result<String, &'static str> {
    let upper = name.to_ascii_uppercase();
    let parts: Vec<&str> = name.split("::").collect();
    let is_of = |interface: &str| upper.starts_with(interface) && parts.len() > 1;
    if is_of("TCPIP") {
        return match parts[..] {
            [_, host, port, class] if class.eq_ignore_ascii_case("SOCKET") => Ok(format!("tcp://{host}:{port}")),
            _ => Err("VXI-11 and HiSLIP are not supported; give the scope's raw socket, as TCPIP::HOST::PORT::SOCKET"),
        };
    }
    if is_of("ASRL") {
        let device = &parts[0]["ASRL".len()..];
        return match device.parse::<u16>() {
            Ok(number) if cfg!(windows) => Ok(format!("COM{number}")),
            // Each VISA library numbers the ports in its own way, and a guess could reach another instrument.
            Ok(_) => Err("name the device and not its number, as ASRL/dev/ttyUSB0::INSTR"),
            Err(_) => Ok(device.into()),
        };
    }
    if is_of("USB") || is_of("GPIB") {
        return Err(
            "this needs a VISA library, which is not used; on Linux, a USB instrument is /dev/usbtmc0 or the like",
        );
    }
    Ok(name.into())
}

#[cfg(test)]
mod tests {
    use super::resolve;

    #[test]
    fn visa_names_become_ports() {
        assert_eq!(resolve("TCPIP0::scope::5025::SOCKET").unwrap(), "tcp://scope:5025");
        assert_eq!(resolve("ASRL/dev/ttyUSB0::INSTR").unwrap(), "/dev/ttyUSB0");
        assert_eq!(resolve("tcp://[::1]:5025").unwrap(), "tcp://[::1]:5025");
        assert!(resolve("TCPIP::scope::INSTR").unwrap_err().contains("SOCKET"));
        assert!(resolve("USB0::0x1AB1::0x04CE::DS1::INSTR").unwrap_err().contains("usbtmc"));
    }
}
