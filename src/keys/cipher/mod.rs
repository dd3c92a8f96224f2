//! The ciphers, MACs and hashes, each as one call into the crate that has it.

#[cfg_attr(not(feature = "decipher"), path = "absent.rs")]
mod crates;

pub(super) use self::crates::*;

pub(super) type Key128 = [u8; 16];
pub(super) type Key256 = [u8; 32];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hash {
    Md5,
    Sha1,
    Sha256,
    Sha384,
    Sha512,
}

impl Hash {
    pub const fn size(self) -> usize {
        match self {
            Self::Md5 => 16,
            Self::Sha1 => 20,
            Self::Sha256 => 32,
            Self::Sha384 => 48,
            Self::Sha512 => 64,
        }
    }
}

/// Used in CBC mode. The length of the key chooses among the sizes of AES.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Block {
    Aes,
    TripleDes,
}

impl Block {
    pub const fn size(self) -> usize {
        match self {
            Self::Aes => 16,
            Self::TripleDes => 8,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aead {
    AesGcm,
    ChaCha20Poly1305,
}

/// The numbers of TS 33.401 5.1.3.2 and 5.1.4.2, which 5GS has kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NasAlgorithm {
    Snow3g = 1,
    Aes = 2,
    Zuc = 3,
}

impl NasAlgorithm {
    /// The most common first.
    pub const ALL: [Self; 3] = [Self::Aes, Self::Snow3g, Self::Zuc];

    pub fn numbered(number: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|&it| it as u8 == number)
    }
}

/// What makes each NAS message's key stream and MAC its own (TS 33.401 B.1.1, B.2.1).
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "decipher"), expect(dead_code))]
pub(super) struct NasInput {
    pub count: u32,
    pub bearer: u8,
    pub is_downlink: bool,
}
