//! A build without the `decipher` feature, in which no key fits anything.

use super::{Aead, Block, Hash, Key128, NasAlgorithm, NasInput};

pub fn hmac(_: Hash, _: &[u8], _: &[&[u8]]) -> Option<Vec<u8>> {
    None
}

pub fn hkdf_expand(_: Hash, _: &[u8], _: &[&[u8]], _: usize) -> Option<Vec<u8>> {
    None
}

pub fn cbc(_: Block, _: &[u8], _: &[u8]) -> Option<Vec<u8>> {
    None
}

pub fn aead(_: Aead, _: &[u8], _: &[u8], _: &[u8], _: &[u8]) -> Option<Vec<u8>> {
    None
}

pub fn opc(_: Key128, _: Key128) -> Option<Key128> {
    None
}

pub fn milenage(_: Key128, _: Key128, _: &Key128, _: &Key128) -> Option<[Key128; 2]> {
    None
}

pub fn nas_cipher(_: NasAlgorithm, _: &Key128, _: NasInput, _: &mut [u8]) -> Option<()> {
    None
}

pub fn nas_mac(_: NasAlgorithm, _: &Key128, _: NasInput, _: &[u8], _: usize) -> Option<u32> {
    None
}
