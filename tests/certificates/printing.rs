//! Certificates as text.

use insta::assert_snapshot;

use crate::pair::{FIXTURES, Pair};

#[test]
fn each_claim_prints_with_the_problems_names() {
    assert_snapshot!(FIXTURES.map(|files| Pair::read(files).display()).join("\n"));
}
