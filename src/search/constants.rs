//! The numbers that a source mentions. A validator's are its bounds, and a solution's its special cases.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex_lite::Regex;

use crate::problem::Source;

/// Libraries that validators use. Their numbers are not the problem's.
const LIBRARIES: [&str; 4] = ["testlib.h", "validation.h", "validator.h", "validate.h"];

pub(super) fn in_source(source: &Source) -> BTreeSet<i128> {
    let own =
        source.files.iter().filter(|file| !LIBRARIES.iter().any(|name| file.name.ends_with(name)));
    let texts = own.filter_map(|file| file.blob.read().ok());
    texts.flat_map(|text| in_text(&String::from_utf8_lossy(&text))).collect()
}

/// Each number, and each product or power of numbers, such as `2 * 10**5`.
pub(super) fn in_text(text: &str) -> Vec<i128> {
    static PRODUCT: LazyLock<Regex> = LazyLock::new(|| {
        let number = r"\d[\d'_]*(\.\d+)?([eE]\+?\d+)?[uUlL]*";
        Regex::new(&format!(r"\b{number}( *(\*\*?|\^|<<) *{number})*"))
            .expect("the pattern is tested")
    });
    let values = PRODUCT.find_iter(text).filter_map(|found| product(found.as_str()));
    values.filter(|&value| value <= u64::MAX.into()).collect()
}

fn product(text: &str) -> Option<i128> {
    let text = text.replace("**", "^").replace("<<", "*2^").replace(['\'', '_', ' '], "");
    let mut product = 1_i128;
    for factor in text.split('*') {
        let (base, exponent) = factor.split_once('^').unwrap_or((factor, "1"));
        let power = number(base)?.checked_pow(number(exponent)?.try_into().ok()?)?;
        product = product.checked_mul(power)?;
    }
    Some(product)
}

fn number(text: &str) -> Option<i128> {
    let text = text.trim_end_matches(['u', 'U', 'l', 'L']);
    text.parse().ok().or_else(|| text.parse::<f64>().ok().map(|value| value as i128))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_are_read_as_validators_write_them() {
        let text = "n = read(1, 2 * 10**5); INT(-10^9, 1e18) 1'000'000LL 1 << 30 x1 2.5e3 1e99";
        let numbers = [1, 200_000, 1_000_000_000, 10_i128.pow(18), 1_000_000, 1 << 30, 2500];
        assert_eq!(in_text(text), numbers);
    }
}
