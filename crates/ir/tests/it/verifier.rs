//! The final form's rules are enforced.

use ulpine_ir::{Access, Builder, Target, Type, verify, verify_final};

fn complaint(build: impl FnOnce(&mut Builder)) -> String {
    let mut b = Builder::new(Target::new(4));
    build(&mut b);
    let function = b.finish();
    verify(&function).unwrap();
    verify_final(&function).unwrap_err()
}

#[test]
fn a_diverging_branch_is_not_final() {
    let complaint = complaint(|b| {
        let (odd, address) = (b.per_lane(Type::Bool, |lane| lane % 2), b.param(1));
        b.when(odd, |b| b.write(Access::mutable(8), address, address));
    });
    assert_eq!(complaint, "line 3, If: an operand must be uniform");
}

#[test]
fn a_variable_is_not_final() {
    assert_eq!(complaint(|b| _ = b.var(Type::F32)), "line 2, Var(1): not lowered");
}

#[test]
fn a_value_outside_its_region_is_not_final() {
    let complaint = complaint(|b| {
        let (address, mut counter) = (b.param(1), None);
        let end = b.param(2);
        b.for_range(address, end, address, |_, value| counter = Some(value));
        b.write(Access::mutable(8), address, counter.unwrap());
    });
    assert!(complaint.ends_with("an operand is out of scope"), "{complaint}");
}
