//! The library, through its public API.

mod bindings;
mod bounds;
mod compute;
mod control;
mod demos;
mod draw;
mod support;
