//! Both sides of a call: vectors go through the [`Frame`].

use super::Builder;
use crate::{Access, Frame, Op, Type, Value};

impl Builder {
    /// Calls an [`Entry`](crate::Entry) once for all lanes, if any is active, with `mask` and `args` in the
    /// frame. The callee and up to three integer `scalars` must be equal in the active lanes.
    pub fn call(
        &mut self,
        mask: Value,
        callee: Value,
        scalars: &[Value],
        args: &[Value],
        results: &[Type],
    ) -> Vec<Value> {
        self.write_frame(0, &[mask]);
        self.write_frame(1, args);
        self.call_scalar(callee, scalars);
        self.read_frame(1, results)
    }

    /// Like [`Builder::call`], for a callee that does not look at the frame.
    pub fn call_scalar(&mut self, callee: Value, scalars: &[Value]) {
        let active = self.active();
        let mut args = [self.u64(0); 5];
        args[0] = self.first(callee, active);
        args[1] = self.param(0);
        for (i, &scalar) in scalars.iter().enumerate() {
            let scalar = self.first(scalar, active);
            args[2 + i] = if self.type_of(scalar).is_wide() { scalar } else { self.zext(scalar) };
        }
        self.emit(Op::Call, Type::Void, &args);
    }

    /// Reads values from the frame, starting at `row`. A callee finds its mask at 0 and its arguments at 1.
    pub fn read_frame(&mut self, mut row: u32, types: &[Type]) -> Vec<Value> {
        let scratch = self.param(0);
        let mut next_word = |b: &mut Self, ty| {
            row += 1;
            b.read_runs(ty, b.frame_row(row - 1), &[scratch])
        };
        (types.iter())
            .map(|&ty| {
                if ty.bits() == 32 {
                    return next_word(self, ty);
                }
                let words: Vec<Value> = (0..Frame::rows_of(ty)).map(|_| next_word(self, Type::I32)).collect();
                self.join_words(ty, &words)
            })
            .collect()
    }

    /// Writes values to the frame in all lanes, starting at `row`. A callee leaves its results at 1.
    pub fn write_frame(&mut self, row: u32, values: &[Value]) {
        let (scratch, everywhere) = (self.param(0), self.bool(true));
        let words: Vec<Value> = (values.iter())
            .flat_map(|&value| if self.type_of(value).bits() == 32 { vec![value] } else { self.split_words(value) })
            .collect();
        for (row, word) in (row..).zip(words) {
            self.write_runs(everywhere, self.frame_row(row), &[scratch], word);
        }
    }

    fn frame_row(&self, row: u32) -> Access {
        assert!(row < Frame::ROWS, "too many values for one call");
        Access::mutable(4).at(Frame { lanes: self.lanes() }.row_offset(row) as i32)
    }
}
