//! Arithmetic and the mathematical functions.

use crate::error::{Fatal, Result};
use crate::number::{self, NumberFormat};
use crate::runtime::Runtime;

#[inline]
pub fn add(_: &mut Runtime, left: f64, right: f64) -> f64 {
    left + right
}

#[inline]
pub fn subtract(_: &mut Runtime, left: f64, right: f64) -> f64 {
    left - right
}

#[inline]
pub fn multiply(_: &mut Runtime, left: f64, right: f64) -> f64 {
    left * right
}

#[inline]
pub fn divide(_: &mut Runtime, dividend: f64, divisor: f64) -> Result<f64> {
    if divisor == 0.0 {
        return Err(Fatal::new("division by zero attempted"));
    }
    Ok(dividend / divisor)
}

#[inline]
pub fn remainder(_: &mut Runtime, dividend: f64, divisor: f64) -> Result<f64> {
    if divisor == 0.0 {
        return Err(Fatal::new("division by zero attempted in `%`"));
    }
    Ok(integer_remainder(dividend, divisor).unwrap_or_else(|| dividend % divisor))
}

/// Far quicker than `fmod`, which takes a step for each bit of the quotient.
#[inline]
fn integer_remainder(dividend: f64, divisor: f64) -> Option<f64> {
    let exact = |number: f64| {
        let whole = number.abs() as i64;
        (whole as f64 == number.abs() && whole != i64::MAX).then_some(whole as u64)
    };
    Some((exact(dividend)?.checked_rem(exact(divisor)?)? as i64 as f64).copysign(dividend))
}

/// An integer power is taken by repeated squaring, as in gawk; its last bits can differ from `pow`'s.
#[inline]
pub fn power(_: &mut Runtime, base: f64, exponent: f64) -> f64 {
    let whole = exponent as i64;
    if whole as f64 != exponent || whole == i64::MAX {
        return base.powf(exponent);
    }
    let (mut product, mut square, mut bits) = (1.0, base, whole.unsigned_abs());
    while bits != 0 {
        if bits & 1 == 1 {
            product *= square;
        }
        square *= square;
        bits >>= 1;
    }
    if whole < 0 { 1.0 / product } else { product }
}

#[inline]
pub fn negate(_: &mut Runtime, number: f64) -> f64 {
    -number
}

#[inline]
pub fn not(_: &mut Runtime, truth: bool) -> bool {
    !truth
}

#[inline]
pub fn truncate(_: &mut Runtime, number: f64) -> f64 {
    number.trunc()
}

#[inline]
pub fn sqrt(runtime: &mut Runtime, number: f64) -> f64 {
    if number < 0.0 {
        runtime.warn(format!("sqrt: received negative argument {}", shown(number)));
    }
    number.sqrt()
}

#[inline]
pub fn exp(runtime: &mut Runtime, number: f64) -> f64 {
    let result = number.exp();
    if (result == 0.0 || result.is_infinite()) && number.is_finite() {
        runtime.warn(format!("exp: argument {} is out of range", shown(number)));
    }
    result
}

#[inline]
pub fn log(runtime: &mut Runtime, number: f64) -> f64 {
    if number < 0.0 {
        runtime.warn(format!("log: received negative argument {}", shown(number)));
    }
    number.ln()
}

#[inline]
pub fn sin(_: &mut Runtime, angle: f64) -> f64 {
    angle.sin()
}

#[inline]
pub fn cos(_: &mut Runtime, angle: f64) -> f64 {
    angle.cos()
}

#[inline]
pub fn atan2(_: &mut Runtime, y: f64, x: f64) -> f64 {
    y.atan2(x)
}

/// A number as it is shown in a message.
#[cold]
pub(crate) fn shown(number: f64) -> String {
    String::from_utf8_lossy(number::text(number, &NumberFormat::default()).bytes()).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Generator;
    use crate::settings::Settings;

    #[test]
    fn the_integer_remainder_is_fmod() {
        let mut random = Generator::default();
        for _ in 0..20_000 {
            let [dividend, divisor] = [(); 2].map(|()| {
                (random.next() >> random.below(64)) as f64 * random.pick(&[1.0, -1.0, 0.5, -0.0, 2.0])
            });
            if let Some(quick) = integer_remainder(dividend, divisor) {
                assert_eq!(quick.to_bits(), (dividend % divisor).to_bits(), "{dividend} % {divisor}");
            }
        }
        assert_eq!(integer_remainder(-7.0, 3.0), Some(-1.0));
    }

    #[test]
    fn integer_powers_round_as_in_gawk() {
        let runtime = &mut Runtime::for_test(Settings::default());
        assert_eq!(power(runtime, 1.1, 100.0), 13780.612339822364);
        assert_eq!(power(runtime, 1.1, -100.0), 7.256571590148151e-5);
        assert_eq!(power(runtime, 10.0, 308.0), 1.0000000000000006e308);
        assert_eq!(power(runtime, f64::NAN, 0.0), 1.0);
    }
}
