//! What the builder and the passes make of small functions. That they keep every result is checked by
//! `ulpine-differential` and `ulpine-fuzz`.

mod arithmetic;
mod passes;
mod verifier;
