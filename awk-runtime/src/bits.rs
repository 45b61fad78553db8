//! The bit functions, which work on 64-bit unsigned integers.

use crate::error::{Fatal, Result};
use crate::math::shown;
use crate::runtime::Runtime;

#[inline]
pub fn and(_: &mut Runtime, left: f64, right: f64) -> Result<f64> {
    Ok(to_number(to_bits("and", left)? & to_bits("and", right)?))
}

#[inline]
pub fn or(_: &mut Runtime, left: f64, right: f64) -> Result<f64> {
    Ok(to_number(to_bits("or", left)? | to_bits("or", right)?))
}

#[inline]
pub fn xor(_: &mut Runtime, left: f64, right: f64) -> Result<f64> {
    Ok(to_number(to_bits("xor", left)? ^ to_bits("xor", right)?))
}

#[inline]
pub fn complement(_: &mut Runtime, number: f64) -> Result<f64> {
    Ok(to_number(!to_bits("compl", number)?))
}

/// The count is taken modulo 64.
#[inline]
pub fn shift_left(_: &mut Runtime, number: f64, count: f64) -> Result<f64> {
    Ok(to_number(to_bits("lshift", number)?.wrapping_shl(to_bits("lshift", count)? as u32)))
}

#[inline]
pub fn shift_right(_: &mut Runtime, number: f64, count: f64) -> Result<f64> {
    Ok(to_number(to_bits("rshift", number)?.wrapping_shr(to_bits("rshift", count)? as u32)))
}

#[inline]
fn to_bits(function: &str, number: f64) -> Result<u64> {
    if (0.0..i64::MAX as f64).contains(&number) {
        Ok(number as i64 as u64)
    } else {
        unusual_bits(function, number)
    }
}

/// What is out of range converts as it does in gawk on x86-64.
#[cold]
fn unusual_bits(function: &str, number: f64) -> Result<u64> {
    if number < 0.0 {
        return Err(Fatal::new(format!("{function}: negative value {} is not allowed", shown(number))));
    }
    Ok(match number {
        _ if number.is_nan() => 1 << 63,
        _ if number < u64::MAX as f64 => number as u64,
        _ => 0,
    })
}

/// A result too wide for a double loses its high bits, so that the low ones stay exact.
#[inline]
fn to_number(bits: u64) -> f64 {
    const MANTISSA: u64 = (1 << f64::MANTISSA_DIGITS) - 1;
    if bits <= MANTISSA {
        return bits as i64 as f64;
    }
    (bits & MANTISSA << bits.trailing_zeros().min(MANTISSA.leading_zeros())) as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Settings;

    #[test]
    fn wide_results_keep_their_low_bits() {
        let runtime = &mut Runtime::for_test(Settings::default());
        assert_eq!(complement(runtime, 0.0), Ok(9007199254740991.0));
        assert_eq!(complement(runtime, 1.0), Ok(18014398509481982.0));
        assert_eq!(or(runtime, 2f64.powi(60), 1.0), Ok(1.0));
        assert_eq!(shift_left(runtime, 3.0, 63.0), Ok(2f64.powi(63)));
        assert!(and(runtime, 1.0, -0.5).is_err());
    }
}
