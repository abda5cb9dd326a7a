//! Unsigned arithmetic on vectors of wires, lowest bit first. Operands have one width.

use crate::system::{Circuit, Wire};

pub type Vector = Vec<Wire>;

/// The lowest `width` bits of `value` in two's complement.
pub fn constant(value: i128, width: usize) -> Vector {
    (0..width).map(|place| Wire::constant(value >> place.min(127) & 1 == 1)).collect()
}

/// Cut or filled up with `filler` to `width` bits.
pub fn resized(bits: &[Wire], width: usize, filler: Wire) -> Vector {
    bits.iter().copied().chain(std::iter::repeat(filler)).take(width).collect()
}

pub fn inverted(bits: &[Wire]) -> Vector {
    bits.iter().map(|&bit| !bit).collect()
}

pub fn equal(circuit: &mut Circuit, a: &[Wire], b: &[Wire]) -> Wire {
    a.iter().zip(b).fold(Wire::TRUE, |so_far, (&a, &b)| {
        let same = circuit.iff(a, b);
        circuit.and(so_far, same)
    })
}

pub fn equals_code(circuit: &mut Circuit, bits: &[Wire], code: usize) -> Wire {
    equal(circuit, bits, &constant(code as i128, bits.len()))
}

pub fn less(circuit: &mut Circuit, a: &[Wire], b: &[Wire]) -> Wire {
    a.iter().zip(b).fold(Wire::FALSE, |below, (&a, &b)| majority(circuit, !a, b, below))
}

fn majority(circuit: &mut Circuit, a: Wire, b: Wire, carry: Wire) -> Wire {
    let differ = circuit.xor(a, b);
    circuit.if_then_else(differ, carry, if b.as_constant().is_some() { b } else { a })
}

pub fn choose(circuit: &mut Circuit, test: Wire, then: &[Wire], otherwise: &[Wire]) -> Vector {
    then.iter().zip(otherwise).map(|(&a, &b)| circuit.if_then_else(test, a, b)).collect()
}

/// The vector of the first arm whose condition holds, or else of the last.
pub fn first_of(circuit: &mut Circuit, arms: Vec<(Wire, Vector)>) -> Vector {
    let mut arms = arms.into_iter().rev();
    let last = arms.next().map(|(_, bits)| bits).unwrap_or_default();
    arms.fold(last, |otherwise, (test, then)| choose(circuit, test, &then, &otherwise))
}

fn add_with_carry(circuit: &mut Circuit, a: &[Wire], b: &[Wire], mut carry: Wire) -> Vector {
    let full_adder = |(&a, &b): (&Wire, &Wire)| {
        let differ = circuit.xor(a, b);
        let sum = circuit.xor(differ, carry);
        carry = majority(circuit, a, b, carry);
        sum
    };
    a.iter().zip(b).map(full_adder).collect()
}

pub fn add(circuit: &mut Circuit, a: &[Wire], b: &[Wire]) -> Vector {
    add_with_carry(circuit, a, b, Wire::FALSE)
}

pub fn subtract(circuit: &mut Circuit, a: &[Wire], b: &[Wire]) -> Vector {
    add_with_carry(circuit, a, &inverted(b), Wire::TRUE)
}

pub fn negate_if(circuit: &mut Circuit, condition: Wire, bits: &[Wire]) -> Vector {
    let flipped: Vector = bits.iter().map(|&bit| circuit.xor(bit, condition)).collect();
    add_with_carry(circuit, &flipped, &constant(0, bits.len()), condition)
}

pub fn multiply(circuit: &mut Circuit, a: &[Wire], b: &[Wire]) -> Vector {
    let rows = |bits: &[Wire]| bits.iter().filter(|&&bit| bit != Wire::FALSE).count();
    let (a, b) = if rows(a) < rows(b) { (b, a) } else { (a, b) };
    let mut product = constant(0, a.len());
    for (place, &factor) in b.iter().enumerate().filter(|(_, factor)| **factor != Wire::FALSE) {
        let row: Vector =
            a[..a.len() - place].iter().map(|&bit| circuit.and(bit, factor)).collect();
        let sum = add(circuit, &product[place..], &row);
        product[place..].copy_from_slice(&sum);
    }
    product
}

/// Quotient and remainder by long division. Both mean nothing where `divisor` is zero.
pub fn divide(circuit: &mut Circuit, dividend: &[Wire], divisor: &[Wire]) -> (Vector, Vector) {
    // The remainder stays below the divisor, so it needs no more bits than that has in use.
    let used = divisor.iter().rposition(|&bit| bit != Wire::FALSE).map_or(0, |top| top + 1);
    let divisor = resized(divisor, used + 1, Wire::FALSE);
    let (mut quotient, mut remainder) = (Vector::new(), constant(0, used));
    for &bit in dividend.iter().rev() {
        remainder.insert(0, bit);
        let fits = !less(circuit, &remainder, &divisor);
        let reduced = subtract(circuit, &remainder, &divisor);
        remainder = choose(circuit, fits, &reduced[..used], &remainder[..used]);
        quotient.push(fits);
    }
    quotient.reverse();
    (quotient, resized(&remainder, dividend.len(), Wire::FALSE))
}

/// Division in two's complement, rounding toward zero; the remainder has the dividend's sign.
pub fn divide_signed(
    circuit: &mut Circuit,
    dividend: &[Wire],
    divisor: &[Wire],
) -> (Vector, Vector) {
    let [dividend_sign, divisor_sign] = [dividend, divisor].map(|bits| bits[bits.len() - 1]);
    let dividend = negate_if(circuit, dividend_sign, dividend);
    let divisor = negate_if(circuit, divisor_sign, divisor);
    let (quotient, remainder) = divide(circuit, &dividend, &divisor);
    let signs_differ = circuit.xor(dividend_sign, divisor_sign);
    (negate_if(circuit, signs_differ, &quotient), negate_if(circuit, dividend_sign, &remainder))
}

/// `bits` moved down by `amount` places, with `filler` coming in at the top.
pub fn shift_down(circuit: &mut Circuit, bits: &[Wire], amount: &[Wire], filler: Wire) -> Vector {
    amount.iter().enumerate().fold(bits.to_vec(), |bits, (place, &set)| {
        let distance = (1usize << place.min(31)).min(bits.len());
        choose(circuit, set, &resized(&bits[distance..], bits.len(), filler), &bits)
    })
}
