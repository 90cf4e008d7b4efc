//! Functions of whole vectors. They panic if a vector is empty, or shorter than its partner.

use crate::expression::Float;
use crate::{Builder, Math};

impl<'b, B: Builder> Math<'b, B> {
    /// The length of a vector.
    pub fn length(&self, x: &[B::Value]) -> B::Value {
        match x {
            [only] => self.float(*only).abs().value,
            _ => self.dot(x, x).sqrt().value,
        }
    }

    /// The length of x - y.
    pub fn distance(&self, x: &[B::Value], y: &[B::Value]) -> B::Value {
        self.length(&self.map(x, |i, x| x - self.float(y[i])))
    }

    /// The vector of length 1 in the direction of x. A zero vector stays zero.
    pub fn normalize(&self, x: &[B::Value]) -> Vec<B::Value> {
        if let [only] = x {
            return vec![self.sign(*only)];
        }
        let square = self.dot(x, x);
        let least = if square.is_f64() { f64::MIN_POSITIVE } else { f32::MIN_POSITIVE.into() };
        // Exact in both tiers: a ray that is a thousandth too long visibly moves what it hits.
        let scale = 1.0 / square.at_least(least).sqrt();
        self.map(x, |_, x| x * scale)
    }

    /// The cross product. It is not fused, so that of a vector with itself is exactly zero.
    pub fn cross(&self, x: [B::Value; 3], y: [B::Value; 3]) -> [B::Value; 3] {
        let (x, y) = (self.floats(&x), self.floats(&y));
        [(1, 2), (2, 0), (0, 1)].map(|(i, j)| (x[i] * y[j] - y[i] * x[j]).value)
    }

    /// `normal` if `reference` points against `incident`, else its opposite.
    pub fn face_forward(&self, normal: &[B::Value], incident: &[B::Value], reference: &[B::Value]) -> Vec<B::Value> {
        let faces = self.dot(reference, incident).lt(0.0);
        self.map(normal, |_, n| faces.select(n, -n))
    }

    /// The direction of a ray after it bounces off a surface.
    pub fn reflect(&self, incident: &[B::Value], normal: &[B::Value]) -> Vec<B::Value> {
        let scale = self.dot(normal, incident) * -2.0;
        self.map(incident, |i, x| scale.mul_add(self.float(normal[i]), x))
    }

    /// The direction of a ray after it passes a surface, where `eta` is the ratio of the indices of
    /// refraction. It is zero if the ray cannot pass.
    pub fn refract(&self, incident: &[B::Value], normal: &[B::Value], eta: B::Value) -> Vec<B::Value> {
        let (cos, eta) = (self.dot(normal, incident), self.float(eta));
        let k = (eta * eta).mul_add(cos.mul_add(cos, -1.0), 1.0);
        let (is_reflected, scale) = (k.lt(0.0), -eta.mul_add(cos, k.sqrt()));
        self.map(incident, |i, x| is_reflected.select(0.0, scale.mul_add(self.float(normal[i]), eta * x)))
    }

    fn dot(&self, x: &[B::Value], y: &[B::Value]) -> Float<'_, 'b, B> {
        let (x, y) = (self.floats(x), self.floats(y));
        (1..x.len()).fold(x[0] * y[0], |sum, i| x[i].mul_add(y[i], sum))
    }

    fn map<'m>(&'m self, x: &[B::Value], f: impl Fn(usize, Float<'m, 'b, B>) -> Float<'m, 'b, B>) -> Vec<B::Value> {
        x.iter().enumerate().map(|(i, &x)| f(i, self.float(x)).value).collect()
    }
}
