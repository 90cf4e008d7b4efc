//! Makes modules from text, and other things that the tests share.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use ulpine_source::{Language, Source, Stage};
use ulpine_spirv::{Error, ErrorKind};

/// Gives a number below its argument, in the same sequence on each run.
pub fn random() -> impl FnMut(usize) -> usize {
    let mut generator = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    move |bound| generator.next_u32() as usize % bound
}

pub fn glsl(stage: Stage, text: &str) -> Vec<u8> {
    let text = format!("#version 460\n{text}");
    Source::new(Language::Glsl(stage), &text).compile().unwrap_or_else(|error| panic!("{error}"))
}

pub fn assemble(text: &str) -> Vec<u8> {
    Source::new(Language::Assembly, text).compile().unwrap_or_else(|error| panic!("{error}"))
}

/// A compute shader in assembly, with a few types and constants declared.
#[derive(Default)]
pub struct Compute<'a> {
    pub capabilities: &'a str,
    /// Execution modes, then decorations.
    pub annotations: &'a str,
    /// Declarations, then functions.
    pub globals: &'a str,
    pub body: &'a str,
}

impl Compute<'_> {
    pub fn assemble(&self) -> Vec<u8> {
        let Self { capabilities, annotations, globals, body } = self;
        assemble(&format!(
            r#"OpCapability Shader
            {capabilities}
            OpMemoryModel Logical GLSL450
            OpEntryPoint GLCompute %main "main"
            OpExecutionMode %main LocalSize 1 1 1
            {annotations}
            %void = OpTypeVoid
            %procedure = OpTypeFunction %void
            %bool = OpTypeBool
            %uint = OpTypeInt 32 0
            %float = OpTypeFloat 32
            %true = OpConstantTrue %bool
            %zero = OpConstant %uint 0
            %one = OpConstant %float 1
            {globals}
            %main = OpFunction %void None %procedure
            %entry = OpLabel
            {body}
            OpReturn
            OpFunctionEnd"#
        ))
    }
}

/// Asserts that a module is refused with an error of that kind that says `words`.
#[track_caller]
pub fn refused(bytes: &[u8], kind: ErrorKind, words: &str) -> Error {
    let error = crate::translate::emit(bytes).expect_err("the module is refused");
    assert!(error.kind() == kind && error.to_string().contains(words), "{error}");
    error
}
