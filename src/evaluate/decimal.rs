//! A number as a decimal that is cut off and never rounded, so that each digit is one of its own.
//! An irrational one is computed again with finer bounds until they agree on every digit.

use super::code::Code;
use super::machine::Machine;
use super::real::PRECISION;
use super::stop::{Cause, Doubt, Eval};
use super::value::Value;
use excert_kernel::Rational;
use num_bigint::BigInt;

/// How often the precision is doubled. No bounds settle a number that ends at the last digit.
const DOUBLINGS: u32 = 4;

impl Machine<'_> {
    /// The value of `code`, with so many `digits` after the point.
    pub fn decimal(&mut self, code: &Code, digits: u32) -> Eval<String> {
        // A decimal digit takes less than 10/3 binary ones.
        let precision = PRECISION + digits * 10 / 3;
        for doublings in 0..=DOUBLINGS {
            (self.precision, self.memos) = (precision << doublings, Default::default());
            let value = self.run(code)?;
            self.note_result(&value);
            let (low, high) = self.bounds(&value)?;
            let scaled = self.cut_off(&low, digits)?;
            if scaled == self.cut_off(&high, digits)? {
                self.meter.spend((scaled.bits() / 64).pow(2) / 32)?;
                return Ok(written(high.sign().is_lt(), &scaled, digits as usize));
            }
            if let Value::Range(_) = value {
                return Err(Cause::CannotTell(Doubt::CUT_OFF).stop());
            }
        }
        Err(Cause::CannotTell(Doubt::Digits).stop())
    }

    /// `number * 10^digits`, rounded towards 0.
    fn cut_off(&mut self, number: &Rational, digits: u32) -> Eval<BigInt> {
        let scaled = self.meter.multiply(number, &BigInt::from(10).pow(digits).into())?;
        Ok(scaled.to_big().to_integer())
    }
}

pub(super) fn written(is_negative: bool, scaled: &BigInt, digits: usize) -> String {
    let padded = format!("{:0>1$}", scaled.magnitude().to_string(), digits + 1);
    let (whole, fraction) = padded.split_at(padded.len() - digits);
    let (sign, point) = (if is_negative { "-" } else { "" }, if digits > 0 { "." } else { "" });
    format!("{sign}{whole}{point}{fraction}")
}
