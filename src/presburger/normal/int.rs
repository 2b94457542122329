//! Unbounded integers that stay in a machine word while they fit.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, Signed, ToPrimitive};

/// `Big` holds only values outside `i64`, so the derived equality is equality of values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Int {
    Small(i64),
    Big(Box<BigInt>),
}

use Int::{Big, Small};

impl Int {
    pub(crate) const ZERO: Self = Small(0);
    pub(crate) const ONE: Self = Small(1);

    pub(crate) fn to_big(&self) -> BigInt {
        self.as_big().into_owned()
    }

    fn as_big(&self) -> Cow<'_, BigInt> {
        match self {
            Small(value) => Cow::Owned((*value).into()),
            Big(value) => Cow::Borrowed(value),
        }
    }

    /// The integer nearest to a finite float.
    pub(crate) fn nearest(value: f64) -> Option<Self> {
        value.round().to_i64().map(Small).or_else(|| BigInt::from_f64(value).map(Self::from))
    }

    pub(crate) fn small(&self) -> Option<i64> {
        match self {
            Small(value) => Some(*value),
            Big(_) => None,
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Small(_) => 0,
            Big(value) => 64 + value.bits() as usize / 8,
        }
    }

    /// The nearest float, for heuristics.
    pub(crate) fn approximate(&self) -> f64 {
        match self {
            Small(value) => *value as f64,
            Big(value) => value.to_f64().unwrap_or(f64::MAX).clamp(-1e150, 1e150),
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    /// Whether this is 1 or -1.
    pub(crate) fn is_unit(&self) -> bool {
        matches!(self, Small(1 | -1))
    }

    pub(crate) fn is_negative(&self) -> bool {
        match self {
            Small(value) => *value < 0,
            Big(value) => value.is_negative(),
        }
    }

    pub(crate) fn is_positive(&self) -> bool {
        !self.is_negative() && !self.is_zero()
    }

    pub(crate) fn is_odd(&self) -> bool {
        match self {
            Small(value) => value & 1 == 1,
            Big(value) => value.is_odd(),
        }
    }

    pub(crate) fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    #[inline]
    fn combine(&self, other: &Self, small: fn(i64, i64) -> Option<i64>, big: fn(&BigInt, &BigInt) -> BigInt) -> Self {
        if let (Small(left), Small(right)) = (self, other)
            && let Some(result) = small(*left, *right)
        {
            return Small(result);
        }
        self.combine_big(other, big)
    }

    #[cold]
    fn combine_big(&self, other: &Self, big: fn(&BigInt, &BigInt) -> BigInt) -> Self {
        big(&self.as_big(), &other.as_big()).into()
    }

    /// The quotient by a divisor other than zero, rounded down.
    pub(crate) fn floor(&self, divisor: &Self) -> Self {
        self.combine(divisor, |a, b| (b > 0).then(|| a.div_euclid(b)), Integer::div_floor)
    }

    /// The quotient by a divisor other than zero, rounded up.
    pub(crate) fn ceil(&self, divisor: &Self) -> Self {
        -(-self).floor(divisor)
    }

    /// The quotient by a positive divisor, rounded to the nearest; a half rounds down.
    pub(crate) fn round(&self, divisor: &Self) -> Self {
        (self + (divisor - 1).half()).floor(divisor)
    }

    /// Half, rounded down.
    pub(crate) fn half(&self) -> Self {
        match self {
            Small(value) => Small(value >> 1),
            Big(value) => (&**value >> 1u32).into(),
        }
    }

    /// What is left when all factors of two are divided out.
    pub(crate) fn odd_part(&self) -> Self {
        let value = self.to_big();
        (&value >> value.trailing_zeros().unwrap_or(0)).into()
    }

    /// The remainder in `0..modulus`.
    pub(crate) fn modulo(&self, modulus: &Self) -> Self {
        self.combine(modulus, i64::checked_rem_euclid, Integer::mod_floor)
    }

    /// Whether this positive number divides `other`.
    pub(crate) fn divides(&self, other: &Self) -> bool {
        other.modulo(self).is_zero()
    }

    pub(crate) fn gcd(&self, other: &Self) -> Self {
        // Euclid's steps end at once where one number divides the other, which binary steps do not.
        let (mut left, mut right) = (self.abs(), other.abs());
        loop {
            match (&left, &right) {
                (Small(left), Small(right)) => return Small(left.gcd(right)),
                (_, Small(0)) => return left,
                _ => (left, right) = (right.clone(), left.modulo(&right)),
            }
        }
    }

    /// The inverse modulo a coprime `modulus`.
    pub(crate) fn inverse(&self, modulus: &Self) -> Self {
        Self::from(self.to_big().extended_gcd(&modulus.to_big()).x).modulo(modulus)
    }
}

impl Default for Int {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Int {
    fn from(value: i64) -> Self {
        Small(value)
    }
}

impl From<BigInt> for Int {
    fn from(value: BigInt) -> Self {
        value.to_i64().map_or_else(|| Big(Box::new(value)), Small)
    }
}

impl From<&BigInt> for Int {
    fn from(value: &BigInt) -> Self {
        value.to_i64().map_or_else(|| Big(Box::new(value.clone())), Small)
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Small(left), Small(right)) => left.cmp(right),
            _ => self.as_big().cmp(&other.as_big()),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $checked:ident, $($left:ty),+) => {$(
        impl $trait<&Int> for $left {
            type Output = Int;
            #[inline]
            fn $method(self, other: &Int) -> Int {
                self.combine(other, i64::$checked, |a, b| a.$method(b))
            }
        }

        impl $trait<Int> for $left {
            type Output = Int;
            #[inline]
            fn $method(self, other: Int) -> Int {
                self.$method(&other)
            }
        }

        impl $trait<i64> for $left {
            type Output = Int;
            #[inline]
            fn $method(self, other: i64) -> Int {
                self.$method(&Small(other))
            }
        }
    )+};
}

operator!(Add, add, checked_add, Int, &Int);
operator!(Sub, sub, checked_sub, Int, &Int);
operator!(Mul, mul, checked_mul, Int, &Int);

impl AddAssign for Int {
    #[inline]
    fn add_assign(&mut self, other: Int) {
        *self = &*self + other;
    }
}

impl Neg for &Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        Int::ZERO - self
    }
}

impl Neg for Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        -&self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_agrees_with_big_integers_at_the_edges_of_a_word() {
        let edges =
            [0, 1, 2, 7, 1 << 32, 1 << 62, 1 << 63, 1 << 64].map(|edge: i128| [edge - 1, edge, -edge, -edge - 1]);
        let values: Vec<BigInt> = edges.as_flattened().iter().map(|&value| value.into()).collect();
        for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
            let (x, y) = (Int::from(a), Int::from(b));
            assert_eq!([&x + &y, &x - &y, &x * &y, x.gcd(&y)], [a + b, a - b, a * b, a.gcd(b)].map(Int::from));
            assert_eq!(x.cmp(&y), a.cmp(b));
            if !y.is_zero() {
                assert_eq!([x.floor(&y), x.ceil(&y)], [a.div_floor(b), a.div_ceil(b)].map(Int::from));
            }
            if y.is_positive() {
                assert_eq!(x.modulo(&y), a.mod_floor(b).into());
                assert!((&x - x.round(&y) * &y).abs() * 2 <= y);
            }
        }
    }
}
