//! Each file in `ui/` makes the mistake that it is named after, and gets the error stored beside it.
//!
//! After changing a message, run `TRYBUILD=overwrite cargo test --test ui` and read the diff.

#[test]
fn mistakes_get_errors_that_say_the_fix() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
