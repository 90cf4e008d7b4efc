//! The library, through its public API.

mod aliasing;
mod arrays;
mod bindings;
mod bounds;
mod check;
mod compute;
mod control;
mod demos;
mod digests;
mod draw;
mod half;
mod images;
mod support;
mod tailoring;
