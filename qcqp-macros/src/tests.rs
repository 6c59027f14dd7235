//! Whatever it is given, the macro ends with code or with errors. Its messages are tested in the
//! `qcqp` crate, where the compiler prints them.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;

/// Uses all of the language. Every word is a token or a whole group, so any can be replaced.
const MODEL: &str = "#[exact] pub struct Model < const N : usize > {
    dim m , n ; param a : [Symmetric<n>;m] ; param b : Matrix < N , n + 1 > ; param r : Scalar ;
    var x : Vector < n > ; var z : Scalar in {0,1} ;
    param c : Hermitian < n > ; param to : [Index<n>;m] ; param s : Sparse < n , n > ;
    var w : ComplexVector < n > ; var q : Rotation < 3 > ; let power = w .H * c * w ;
    minimize x .T * a [0] * x - sum ( i in 0 .. n , x [ ( i + 1 ) % n ] ^ 2 ) / r ;
    subject to {
        ball : 1 <= 2 * norm ( b [ .. , 1 .. ] * x ) <= z ;
        rows : for i in 0 ..= m - 1 { trace ( a [ i ] * diag ( x .* x ) + identity ( n ) ) == r }
        for e in 0 .. m if e != 1 && ! ( e < 2 || to [ e ] == 0 ) { let k = to [ e ] ; abs ( w [ k ] ) <= sqrt ( r ) }
        power <= re ( sum ( conj ( w ) ) ) ; cross ( q [ .. , 0 ] , vec ( q ) [ 3 .. 6 ] ) == 0 ;
        [ [ s , 0 ] , [ 0 , s ] ] * [ x , im ( w ) ] == 0 ;
        psd ( [ [ z , r ] , [ r , z ^ 2 ] ] ) ;
        safe : forall u : Vector < n > where norm ( u ) <= 1 , u >= 0 { z * dot ( u , u ) <= x }
        dot ( [ 1 , x ] , b [ 0 , .. ] ) >= - sum ( [ [ z , 1.5 ] , [ r , n ] ] )
    }
}";

/// The number of different errors that `source` gets.
fn errors(source: &str) -> usize {
    let input = source.parse().expect("the brackets are balanced");
    let output: Vec<_> = super::translate(input).into_iter().map(|tree| tree.to_string()).collect();
    let calls = output.windows(3).filter(|call| call[0] == "compile_error");
    calls.collect::<BTreeSet<_>>().len()
}

fn objective_errors(objective: &str) -> usize {
    errors(&format!("struct Model {{ dim n; var x: Vector<n>; minimize {objective}; }}"))
}

#[test]
fn no_garbled_model_makes_it_panic() {
    assert_eq!(errors(MODEL), 0);
    let is_movable = |word: &&str| word.parse::<TokenStream>().is_ok();
    let strange = ["_", "r#fn", "'a", "\"s\"", "1e999", "2x", "0xff", "4294967296", "é", "$", "{}"];
    let words: Vec<_> = MODEL.split_whitespace().collect();
    let pool: Vec<_> = words.iter().copied().filter(is_movable).chain(strange).collect();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut refused = 0;
    for _ in 0..2000 {
        let mut garbled = words.clone();
        for _ in 0..rng.usize(1..4) {
            let (place, word) = (rng.usize(..garbled.len()), pool[rng.usize(..pool.len())]);
            match rng.u8(..3) {
                0 if is_movable(&garbled[place]) => garbled[place] = word,
                1 if is_movable(&garbled[place]) => garbled[place] = "",
                _ => garbled.insert(place, word),
            }
        }
        refused += usize::from(errors(&garbled.join(" ")) > 0);
    }
    assert!(refused > 1800, "only {refused} garbled models were refused");
}

#[test]
fn deep_nesting_gets_one_error() {
    const DEEP: usize = 5000;
    let objectives = [
        format!("{}1{}", "(".repeat(DEEP), ")".repeat(DEEP)),
        format!("x[0]{}", " * 2".repeat(DEEP)),
        format!("x{}", "[0]".repeat(DEEP)),
        format!("sum({}1)", "i in 0..n, ".repeat(DEEP)),
        format!("x[(n + 1){}]", " * (n + 1)".repeat(50)),
    ];
    for objective in objectives {
        assert_eq!(objective_errors(&objective), 1, "{}", &objective[..40]);
    }
}

#[test]
fn length_is_not_depth() {
    assert_eq!(objective_errors(&format!("1{}", " + x[0]".repeat(5000))), 0);
    assert_eq!(objective_errors(&format!("{}1", "- ".repeat(5000))), 0);
    assert_eq!(objective_errors(&format!("{}1{}", "(".repeat(60), ")".repeat(60))), 0);
}
