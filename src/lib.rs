#![doc = include_str!(concat!(env!("OUT_DIR"), "/README.md"))]

pub mod file;
#[cfg(any(doc, doctest))]
pub mod manual;

pub use qcqp_core::*;

/// Declares optimisation models, and checks their names, shapes and degrees at compile time.
///
#[doc = include_str!(concat!(env!("OUT_DIR"), "/language.md"))]
pub use qcqp_macros::qcqp;

/// The [nalgebra](https://docs.rs/nalgebra) whose types models use, so that a program needs no
/// second dependency.
pub mod nalgebra {
    #[doc(no_inline)]
    pub use qcqp_core::nalgebra::*;

    #[doc(hidden)]
    pub use qcqp_core::nalgebra as __original;

    // nalgebra's macros expand to paths that start with `nalgebra`. These bring that name along.
    macro_rules! self_contained {
        ($dollar:tt $($name:ident as $exported:ident),*) => {$(
            #[doc(hidden)]
            #[macro_export]
            macro_rules! $exported {
                ($dollar($dollar entries:tt)*) => {{
                    use $crate::nalgebra::__original as nalgebra;
                    nalgebra::$name![$dollar($dollar entries)*]
                }};
            }
            #[doc = concat!("nalgebra's `", stringify!($name), "!`.")]
            #[doc(inline)]
            pub use $exported as $name;
        )*};
    }

    self_contained!($
        dmatrix as __dmatrix, dvector as __dvector, matrix as __matrix,
        vector as __vector, point as __point, stack as __stack
    );
}
