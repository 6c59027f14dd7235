//! The manual. Start with the [tutorial]. The language has its page at [`qcqp!`](crate::qcqp).
//!
//! This module exists only in the documentation.

macro_rules! pages {
    ($($page:ident)*) => {$(
        #[doc = include_str!(concat!(env!("OUT_DIR"), "/", stringify!($page), ".md"))]
        pub mod $page {}
    )*};
}

pages!(
    alternatives architecture builder certificates cones domains files large measurements modelling
    runs search tool tutorial upgrading
);
