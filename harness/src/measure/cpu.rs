//! The name of this machine's processor, which every row records.

use sysinfo::{CpuRefreshKind, RefreshKind, System};

pub fn name() -> String {
    let system = System::new_with_specifics(RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing()));
    let brand = system.cpus().first().map(|cpu| cpu.brand().trim()).filter(|brand| !brand.is_empty());
    with_model(brand.unwrap_or(std::env::consts::ARCH), &std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default())
}

/// Virtual machines give several generations one brand, so the model's number is added where it is known.
fn with_model(brand: &str, cpuinfo: &str) -> String {
    let field = |name: &str| {
        let mut fields = cpuinfo.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim())
    };
    match (field("cpu family"), field("model")) {
        (Some(family), Some(model)) => format!("{brand} (family {family} model {model})"),
        _ => brand.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::with_model;

    #[test]
    fn generations_of_one_brand_have_different_names() {
        let cpuinfo = "cpu family\t: 25\nmodel name\t: AMD EPYC\nmodel\t\t: 1\n";
        assert_eq!(with_model("AMD EPYC", cpuinfo), "AMD EPYC (family 25 model 1)");
        assert_eq!(with_model("Apple M2", ""), "Apple M2");
    }
}
