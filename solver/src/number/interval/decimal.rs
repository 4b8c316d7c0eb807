//! Decimal literals, enclosed by the doubles next to them.

use std::cmp::Ordering;

use crate::Bounds;

/// A non-negative decimal, `0.digits × 10^exponent`, in one canonical form for each value.
#[derive(Clone, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(crate) struct Decimal {
    // The field order makes the derived ordering the numeric one.
    exponent: i64,
    digits: String,
}

impl Decimal {
    /// Reads `digits[.digits][e[sign]digits]`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all = format!("{whole}{fraction}");
        if all.is_empty() || !all.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let significant = all.trim_start_matches('0');
        let point = significant.len() as i64 - fraction.len() as i64;
        let exponent = point + i64::from(exponent.parse::<i32>().ok()?);
        Some(Self {
            exponent: if significant.is_empty() { i64::MIN } else { exponent },
            digits: significant.trim_end_matches('0').to_owned(),
        })
    }

    /// Its digits as a whole number, and the power of ten that they are multiplied by.
    pub(crate) fn digits_and_exponent(&self) -> (&str, i64) {
        if self.digits.is_empty() { ("0", 0) } else { (&self.digits, self.exponent - self.digits.len() as i64) }
    }

    /// The tightest enclosure: a point where the value is a double.
    pub(crate) fn enclosure(&self) -> Bounds {
        if self.digits.is_empty() {
            return Bounds::point(0.0);
        }
        let nearest: f64 =
            format!("0.{}e{}", self.digits, self.exponent).parse().expect("digits with an exponent are a float");
        // Infinity is above every decimal.
        around(nearest, if nearest.is_finite() { Self::exactly(nearest).cmp(self) } else { Ordering::Greater })
    }

    /// The size of a finite double.
    fn exactly(value: f64) -> Self {
        // An odd number below 10^16 times 2^k has at most 17 + 0.7 |k| significant digits.
        let (biased, fraction) = (value.abs().to_bits() >> 52, value.to_bits() | 1 << 52);
        let lowest_bit = biased.max(1) as i64 - 1075 + i64::from(fraction.trailing_zeros());
        let digits = 17 + lowest_bit.unsigned_abs() as usize * 7 / 10;
        Self::parse(&format!("{:.digits$e}", value.abs())).expect("a finite double prints as a decimal")
    }
}

/// Encloses a number, from the double nearest to it and how that compares with it.
fn around(nearest: f64, rounding: Ordering) -> Bounds {
    match rounding {
        Ordering::Equal => Bounds::point(nearest),
        Ordering::Less => Bounds::new(nearest, nearest.next_up()),
        Ordering::Greater => Bounds::new(nearest.next_down(), nearest),
    }
}

/// Encloses each shortest decimal that reads back as a double, which is what it prints as.
pub(crate) fn as_printed(value: f64) -> Bounds {
    // Any decimal of at most 15 digits prints as itself.
    if value.abs() < 1e9 && (64.0 * value).fract() == 0.0 {
        return Bounds::point(value);
    }
    let Some(shortest) = Decimal::parse(&format!("{:e}", value.abs())) else { return Bounds::point(value) };
    let exact = Decimal::exactly(value);
    // Halfway between two of them, one printer takes the larger and another the even one.
    if exact.digits.len() == shortest.digits.len() + 1 && exact.digits.ends_with('5') {
        return Bounds::new(value.next_down(), value.next_up());
    }
    around(value, if value < 0.0 { shortest.cmp(&exact) } else { exact.cmp(&shortest) })
}

/// `value` or its neighbour above, whichever prints as a decimal that is at least `value`.
pub(crate) fn printed_up(value: f64) -> f64 {
    if as_printed(value).lo < value { value.next_up() } else { value }
}

impl Bounds {
    /// The range to print for one that is proved. A double prints as a decimal that may lie just outside, so
    /// such an end moves inward to the next double. `None` if that leaves nothing.
    ///
    /// ```
    /// // The double 0.1 is just above a tenth.
    /// let side = paveall_solver::Bounds::between(0.1, 0.5).and_then(|side| side.printable()).unwrap();
    /// assert_eq!(format!("[{}, {}]", side.lo(), side.hi()), "[0.10000000000000002, 0.5]");
    /// ```
    pub fn printable(self) -> Option<Self> {
        let part = Self::between(printed_up(self.lo), 0.0 - printed_up(-self.hi))?;
        (self.encloses(as_printed(part.lo)) && self.encloses(as_printed(part.hi))).then_some(part)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_double_is_written_with_all_its_digits() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let values = (0..3000).map(|_| f64::from_bits(rng.u64(..) >> rng.u8(1..4).pow(3) & !0 << rng.u8(..53)));
        for value in values.filter(|value| value.is_finite()).chain([0.0, 5e-324, f64::MIN_POSITIVE, f64::MAX]) {
            assert_eq!(Some(Decimal::exactly(value)), Decimal::parse(&format!("{value:.800e}")));
        }
    }

    #[test]
    fn both_decimals_of_a_tie_are_enclosed() {
        for [even, larger] in
            [["2.9802322387695312e-8", "2.9802322387695313e-8"], ["562949953421312.2", "562949953421312.3"]]
        {
            let enclosure = as_printed(even.parse().unwrap());
            assert!([even, larger].iter().all(|text| enclosure.encloses(Decimal::parse(text).unwrap().enclosure())));
        }
        assert_eq!([0.5, 0.1].map(as_printed), [Bounds::point(0.5), Bounds::new(0.1_f64.next_down(), 0.1)]);
    }

    fn enclose(text: &str) -> Bounds {
        Decimal::parse(text).unwrap().enclosure()
    }

    #[test]
    fn doubles_stay_points() {
        for (text, value) in [("0", 0.0), ("0.00e9", 0.0), ("2.50", 2.5), (".125", 0.125), ("1e22", 1e22)] {
            assert_eq!(enclose(text), Bounds::point(value), "{text}");
        }
    }

    #[test]
    fn other_values_lie_between_neighbouring_doubles() {
        // The double 0.1 is above a tenth, and the double 0.3 below three tenths.
        assert_eq!(enclose("0.1"), Bounds::new(0.1_f64.next_down(), 0.1));
        assert_eq!(enclose("3e-1"), Bounds::new(0.3, 0.3_f64.next_up()));
        assert_eq!(enclose("1.00000000000000000000001"), Bounds::new(1.0, 1.0_f64.next_up()));
        assert_eq!(enclose("0.99999999999999999999999"), Bounds::new(1.0_f64.next_down(), 1.0));
    }

    #[test]
    fn underflow_and_overflow_are_enclosed() {
        assert_eq!(enclose("1e-400"), Bounds::new(0.0, 0.0_f64.next_up()));
        assert_eq!(enclose("1e400"), Bounds::new(f64::MAX, f64::INFINITY));
    }

    #[test]
    fn spellings_of_one_value_are_equal() {
        assert_eq!(Decimal::parse("0.10"), Decimal::parse("1e-1"));
        assert_ne!(Decimal::parse("0.1"), Decimal::parse("0.10000000000000000001"));
    }
}
