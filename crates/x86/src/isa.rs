//! The two instruction sets, and whether the machine has them.

use std::fmt;

use ulpine_ir::Target;

/// An instruction set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Isa {
    /// x86-64-v3: AVX2, FMA, F16C, BMI1 and BMI2.
    Avx2,
    /// x86-64-v4: those, and AVX-512 F, BW, DQ and VL.
    Avx512,
}

impl Isa {
    /// Both, the wider first.
    pub const ALL: [Isa; 2] = [Isa::Avx512, Isa::Avx2];

    /// The lanes of one register, which is the fewest that a function may have.
    pub const fn lanes(self) -> u32 {
        match self {
            Isa::Avx2 => 8,
            Isa::Avx512 => 16,
        }
    }

    pub(crate) const fn vector_bytes(self) -> u32 {
        4 * self.lanes()
    }

    /// What to build a function for that is to have at least `lanes` lanes.
    pub fn target(self, lanes: u32) -> Target {
        let (lanes, registers) = (lanes.max(self.lanes()), if self == Isa::Avx512 { 32 } else { 16 });
        Target {
            lanes,
            fma: true,
            half: true,
            registers_per_value: lanes / self.lanes(),
            values_in_registers: registers * self.lanes() / lanes,
        }
    }

    /// Whether this machine can run it.
    pub fn is_available(self) -> bool {
        cfg_select! {
            target_arch = "x86_64" => {
                macro_rules! has {
                    ($($feature:tt),*) => { $(std::is_x86_feature_detected!($feature))&&* };
                }
                has!("avx2", "fma", "f16c", "bmi1", "bmi2")
                    && (self == Isa::Avx2 || has!("avx512f", "avx512bw", "avx512dq", "avx512vl"))
            }
            _ => false,
        }
    }
}

impl fmt::Display for Isa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Isa::Avx2 => "AVX2",
            Isa::Avx512 => "AVX-512",
        })
    }
}
