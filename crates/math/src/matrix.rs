//! Determinant and inverse, by expansion into minors that are each emitted once.

use std::collections::HashMap;

use crate::expression::Float;
use crate::{Builder, Math};

impl<B: Builder> Math<'_, B> {
    /// The determinant of a matrix.
    ///
    /// # Panics
    /// If it is not 2×2, 3×3 or 4×4.
    pub fn determinant(&self, matrix: &[B::Value]) -> B::Value {
        Minors::new(self.floats(matrix)).determinant().value
    }

    /// The inverse of a matrix. That of a singular one has infinities or NaNs.
    ///
    /// # Panics
    /// If it is not 2×2, 3×3 or 4×4.
    pub fn inverse(&self, matrix: &[B::Value]) -> Vec<B::Value> {
        let mut minors = Minors::new(self.floats(matrix));
        let (size, all) = (minors.size, minors.all());
        let scale = 1.0 / minors.determinant();
        let scales = [scale, -scale];
        let element = |i: usize| {
            let (column, row) = (i / size, i % size);
            (minors.minor(all ^ 1 << row, all ^ 1 << column) * scales[(row + column) % 2]).value
        };
        (0..matrix.len()).map(element).collect()
    }
}

/// A set of rows or of columns, one bit each.
type Set = u8;

struct Minors<'m, 'b, B: Builder> {
    elements: Vec<Float<'m, 'b, B>>,
    size: usize,
    emitted: HashMap<(Set, Set), Float<'m, 'b, B>>,
}

impl<'m, 'b, B: Builder> Minors<'m, 'b, B> {
    fn new(elements: Vec<Float<'m, 'b, B>>) -> Self {
        assert!(matches!(elements.len(), 4 | 9 | 16), "a matrix is 2x2, 3x3 or 4x4");
        Self { size: elements.len().isqrt(), elements, emitted: HashMap::new() }
    }

    fn all(&self) -> Set {
        (1 << self.size) - 1
    }

    fn determinant(&mut self) -> Float<'m, 'b, B> {
        self.minor(self.all(), self.all())
    }

    fn minor(&mut self, columns: Set, rows: Set) -> Float<'m, 'b, B> {
        if let Some(&minor) = self.emitted.get(&(columns, rows)) {
            return minor;
        }
        let minor = self.expand(columns, rows);
        self.emitted.insert((columns, rows), minor);
        minor
    }

    fn expand(&mut self, columns: Set, rows: Set) -> Float<'m, 'b, B> {
        // The column is at an even place in its set. Keeping columns 0 and 1 together lets a 4×4
        // inverse do with twelve minors of size two.
        let column = match columns {
            0b0111 => 2,
            0b1011 => 3,
            _ => columns.trailing_zeros() as usize,
        };
        let rows_in_set: Vec<_> = (0..self.size).filter(|row| rows >> row & 1 == 1).collect();
        let factors = |this: &mut Self, row: usize| {
            let element = this.elements[column * this.size + row];
            (element, this.minor(columns ^ 1 << column, rows ^ 1 << row))
        };
        if let [row] = rows_in_set[..] {
            return self.elements[column * self.size + row];
        }
        // Unfused, so that equal terms cancel exactly, and in the textbook's order, which the tolerances
        // of Khronos's tests assume.
        let mut term = |row| {
            let (element, minor) = factors(self, row);
            element * minor
        };
        let first = term(rows_in_set[0]);
        (1..rows_in_set.len()).fold(first, |sum, place| match term(rows_in_set[place]) {
            product if place % 2 == 0 => sum + product,
            product => sum - product,
        })
    }
}
