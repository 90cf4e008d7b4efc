//! The library, through its public API.

mod bindings;
mod bounds;
mod compute;
mod control;
mod draw;
mod support;
