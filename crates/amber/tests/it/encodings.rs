//! A script gives the same verdict however an editor saved it.

use crate::verdict;

const AMBERSCRIPT: &str = "#!amber
# Déjà vu
SHADER vertex s PASSTHROUGH
BUFFER b DATA_TYPE int32 \\
  DATA 1 2 END
EXPECT b IDX 0 EQ 1 3
";
const VKSCRIPT: &str = "# Déjà vu
[test]
ssbo 0 subdata int 0 \\
  1 2

probe ssbo int 0 0 == 1 3
";

#[test]
fn as_editors_save_it() {
    for clean in [AMBERSCRIPT, VKSCRIPT] {
        let expected = verdict(clean);
        assert!(expected.starts_with("failed 6: ") && expected.contains("expected 3, actual 2"), "{expected}");
        let windows = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
        let variants = [
            windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            windows.into_bytes(),
            clean.chars().map(|latin1| latin1 as u8).collect(),
            clean.replace(' ', "\t").into_bytes(),
            clean.replace('\n', " \t\n").into_bytes(),
            clean.trim_end().into(),
        ];
        for (index, variant) in variants.iter().enumerate() {
            assert_eq!(verdict(variant), expected, "variant {index}");
        }
    }
}
