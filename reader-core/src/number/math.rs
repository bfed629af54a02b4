//! The floating-point functions that `core` lacks. With or without `std`, they are the C library's.
#![allow(unsafe_code)]

// SAFETY: these are C's signatures, and no argument makes any of them undefined.
#[cfg(not(feature = "std"))]
unsafe extern "C" {
    pub(super) safe fn sin(angle: f64) -> f64;
    pub(super) safe fn cos(angle: f64) -> f64;
    pub(super) safe fn log2(value: f64) -> f64;
}

#[cfg(feature = "std")]
pub(super) use with_std::*;

#[cfg(feature = "std")]
mod with_std {
    pub fn sin(angle: f64) -> f64 {
        angle.sin()
    }

    pub fn cos(angle: f64) -> f64 {
        angle.cos()
    }

    pub fn log2(value: f64) -> f64 {
        value.log2()
    }
}
