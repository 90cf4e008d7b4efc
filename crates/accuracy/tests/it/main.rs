//! The mathematics of compiled shaders.

mod expressions;
mod instruction;
mod instructions;
mod published;
mod rewrites;
mod undefined;
