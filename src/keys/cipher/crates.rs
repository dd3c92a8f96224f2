//! Each function gives `None` for a key or a text whose size does not fit its algorithm.

use aes::{Aes128, Aes192, Aes256};
use aes_gcm::aead::{self, KeyInit, Payload};
use aes_gcm::{Aes128Gcm, Aes256Gcm};
use cbc::cipher::block_padding::NoPadding;
use cbc::cipher::{BlockModeDecrypt, KeyIvInit, StreamCipher};
use chacha20poly1305::ChaCha20Poly1305;
use hkdf::Hkdf;
use hmac::{Hmac, Mac};
use milenage::Milenage;
use sha2::{Sha256, Sha384, Sha512};

use super::{Aead, Block, Hash, Key128, NasAlgorithm, NasInput};

pub fn hmac(hash: Hash, key: &[u8], parts: &[&[u8]]) -> Option<Vec<u8>> {
    match hash {
        Hash::Md5 => mac::<Hmac<md5::Md5>>(key, parts),
        Hash::Sha1 => mac::<Hmac<sha1::Sha1>>(key, parts),
        Hash::Sha256 => mac::<Hmac<Sha256>>(key, parts),
        Hash::Sha384 => mac::<Hmac<Sha384>>(key, parts),
        Hash::Sha512 => mac::<Hmac<Sha512>>(key, parts),
    }
}

fn mac<M: Mac + KeyInit>(key: &[u8], parts: &[&[u8]]) -> Option<Vec<u8>> {
    let mut mac = M::new_from_slice(key).ok()?;
    parts.iter().for_each(|part| mac.update(part));
    Some(mac.finalize().into_bytes().to_vec())
}

pub fn hkdf_expand(hash: Hash, secret: &[u8], info: &[&[u8]], size: usize) -> Option<Vec<u8>> {
    let mut out = vec![0; size];
    let expanded = match hash {
        Hash::Sha256 => (Hkdf::<Sha256>::from_prk(secret).ok()?).expand_multi_info(info, &mut out),
        Hash::Sha384 => (Hkdf::<Sha384>::from_prk(secret).ok()?).expand_multi_info(info, &mut out),
        _ => return None,
    };
    expanded.ok().map(|()| out)
}

/// The first block of `octets` is the initialisation vector. The padding stays.
pub fn cbc(block: Block, key: &[u8], octets: &[u8]) -> Option<Vec<u8>> {
    fn with<D: KeyIvInit + BlockModeDecrypt>(key: &[u8], iv: &[u8], text: &mut [u8]) -> Option<()> {
        let decryptor = D::new_from_slices(key, iv).ok()?;
        decryptor.decrypt_padded::<NoPadding>(text).ok().map(drop)
    }
    let (iv, text) = octets.split_at_checked(block.size())?;
    let decipher = match (block, key.len()) {
        (Block::Aes, 16) => with::<cbc::Decryptor<Aes128>>,
        (Block::Aes, 24) => with::<cbc::Decryptor<Aes192>>,
        (Block::Aes, _) => with::<cbc::Decryptor<Aes256>>,
        (Block::TripleDes, _) => with::<cbc::Decryptor<des::TdesEde3>>,
    };
    let mut text = text.to_vec();
    decipher(key, iv, &mut text).map(|()| text)
}

/// `text` ends with its tag, which must be right.
pub fn aead(cipher: Aead, key: &[u8], nonce: &[u8], aad: &[u8], text: &[u8]) -> Option<Vec<u8>> {
    fn with<A: aead::Aead + KeyInit>(key: &[u8], nonce: &[u8], it: Payload) -> Option<Vec<u8>> {
        (A::new_from_slice(key)
            .ok()?
            .decrypt(nonce.try_into().ok()?, it))
        .ok()
    }
    let payload = Payload { msg: text, aad };
    match (cipher, key.len()) {
        (Aead::AesGcm, 16) => with::<Aes128Gcm>(key, nonce, payload),
        (Aead::AesGcm, _) => with::<Aes256Gcm>(key, nonce, payload),
        (Aead::ChaCha20Poly1305, _) => with::<ChaCha20Poly1305>(key, nonce, payload),
    }
}

pub fn opc(k: Key128, op: Key128) -> Option<Key128> {
    Some(*Milenage::new_with_op(k, op).opc())
}

/// CK and IK, if the MAC in AUTN shows that the challenge was made for this K (TS 33.102 6.3.3).
pub fn milenage(k: Key128, opc: Key128, rand: &Key128, autn: &Key128) -> Option<[Key128; 2]> {
    let mut milenage = Milenage::new_with_opc(k, opc);
    let (_, ck, ik, ak) = milenage.f2345(rand);
    let sqn = std::array::from_fn(|at| autn[at] ^ ak[at]);
    (milenage.f1(rand, &sqn, &[autn[6], autn[7]]) == autn[8..]).then_some([ck, ik])
}

pub fn nas_cipher(
    algorithm: NasAlgorithm,
    key: &Key128,
    input: NasInput,
    text: &mut [u8],
) -> Option<()> {
    let (count, bearer, direction) = (input.count, input.bearer, input.is_downlink.into());
    match algorithm {
        NasAlgorithm::Snow3g => snow_3g::cipher(key, input, text)?,
        NasAlgorithm::Aes => {
            let counter = (u128::from(aes_input(input)) << 64).to_be_bytes();
            ctr::Ctr64BE::<Aes128>::new(key.into(), &counter.into()).apply_keystream(text);
        }
        NasAlgorithm::Zuc => {
            zuc::eea3::eea3_xor_inplace(count, bearer, direction, key, text, 8 * text.len());
        }
    }
    Some(())
}

/// NAS signs whole octets, but the published test values for ZUC end inside one: hence `bits`.
pub fn nas_mac(
    algorithm: NasAlgorithm,
    key: &Key128,
    input: NasInput,
    text: &[u8],
    bits: usize,
) -> Option<u32> {
    let (count, bearer, direction) = (input.count, input.bearer, input.is_downlink.into());
    Some(match algorithm {
        NasAlgorithm::Snow3g => snow_3g::mac(key, input, text)?,
        NasAlgorithm::Aes => {
            let mac = mac::<cmac::Cmac<Aes128>>(key, &[&aes_input(input).to_be_bytes(), text])?;
            u32::from_be_bytes(*mac.first_chunk()?)
        }
        NasAlgorithm::Zuc => zuc::eia3::Eia3Mac::compute(count, bearer, direction, key, text, bits),
    })
}

/// TS 33.401 B.1.3 and B.2.3.
fn aes_input(input: NasInput) -> u64 {
    u64::from(input.count) << 32
        | u64::from(input.bearer) << 27
        | u64::from(input.is_downlink) << 26
}

/// The only crate with SNOW 3G is young. So its version is pinned, and it serves for nothing else.
mod snow_3g {
    use oxirush_security::nas_eps::{KNasEnc, KNasInt};
    use oxirush_security::{Bearer, CipheringAlgorithm, Direction, IntegrityAlgorithm};

    use super::{Key128, NasInput};

    pub fn cipher(key: &Key128, input: NasInput, text: &mut [u8]) -> Option<()> {
        let (key, (bearer, direction)) = (KNasEnc::from_slice(key).ok()?, channel(input)?);
        let algorithm = CipheringAlgorithm::Snow3g;
        oxirush_security::nea_cipher(&key, input.count, bearer, direction, text, algorithm);
        Some(())
    }

    pub fn mac(key: &Key128, input: NasInput, text: &[u8]) -> Option<u32> {
        let (key, (bearer, direction)) = (KNasInt::from_slice(key).ok()?, channel(input)?);
        let algorithm = IntegrityAlgorithm::Snow3g;
        Some(oxirush_security::nia_mac(
            &key,
            input.count,
            bearer,
            direction,
            text,
            algorithm,
        ))
    }

    fn channel(input: NasInput) -> Option<(Bearer, Direction)> {
        let direction = u8::from(input.is_downlink).try_into().ok()?;
        Some((input.bearer.try_into().ok()?, direction))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn octets(text: &str) -> Vec<u8> {
        hex::decode(text).unwrap()
    }

    fn key(text: &str) -> Key128 {
        octets(text).try_into().unwrap()
    }

    fn input(count: u32, bearer: u8, direction: u8) -> NasInput {
        NasInput {
            count,
            bearer,
            is_downlink: direction == 1,
        }
    }

    /// The whole octets of test set 1 of TS 33.401 C.3 and C.1, and of the EEA3 test data.
    #[test]
    fn nas_ciphers_give_the_published_values() {
        let first = (
            key("d3c5d592327fb11c4035c6680af8c6d1"),
            input(0x398a_59b4, 0x15, 1),
            "981ba6824c1bfb1ab485472029b71d808ce33e2cc3c0b5fc1f3de8a6dc66b1",
        );
        let zuc = (
            key("173d14ba5003731d7a60049470f00a29"),
            input(0x6603_5492, 0x0f, 0),
            "6cf65340735552ab0c9752fa6f9025fe0bd675d9005875b2",
        );
        #[rustfmt::skip]
        let sets = [
            (NasAlgorithm::Snow3g, first, "5d5bfe75eb04f68ce0a12377ea00b37d47c6a0ba06309155086a859c4341b3"),
            (NasAlgorithm::Aes, first, "e9fed8a63d155304d71df20bf3e82214b20ed7dad2f233dc3c22d7bdeeed8e"),
            (NasAlgorithm::Zuc, zuc, "a6c85fc66afb8533aafc2518dfe784940ee1e4b030238cc8"),
        ];
        for (algorithm, (key, input, plain), ciphered) in sets {
            let mut text = octets(ciphered);
            nas_cipher(algorithm, &key, input, &mut text).unwrap();
            assert_eq!(text, octets(plain), "{algorithm:?}");
        }
    }

    /// TS 33.401 C.4.1 and C.2.2, and set 2 of the EIA3 test data.
    #[test]
    fn nas_macs_give_the_published_values() {
        #[rustfmt::skip]
        let sets = [
            (NasAlgorithm::Snow3g, "2bd6459f82c5b300952c49104881ff48", input(0x38a6_f056, 0x1f, 0), "3332346263393861373479", 88, 0x731f_1165),
            (NasAlgorithm::Aes, "d3c5d592327fb11c4035c6680af8c6d1", input(0x398a_59b4, 0x1a, 1), "484583d5afe082ae", 64, 0xb937_87e6),
            (NasAlgorithm::Zuc, "47054125561eb2dda94059da05097850", input(0x561e_b2dd, 0x14, 0), "000000000000000000000000", 90, 0x6719_a088),
        ];
        for (algorithm, secret, input, text, bits, expected) in sets {
            let mac = nas_mac(algorithm, &key(secret), input, &octets(text), bits);
            assert_eq!(mac, Some(expected), "{algorithm:?}");
        }
    }

    /// TS 35.208 4.3.1.
    #[test]
    fn milenage_gives_the_published_keys_only_for_the_right_k() {
        let k = key("465b5ce8b199b49faa5f0a2ee238a6bc");
        let opc = opc(k, key("cdc202d5123e20f62b6d676ac72cb318")).unwrap();
        assert_eq!(opc, key("cd63cb71954a9f4e48a5994e37a02baf"));
        let rand = key("23553cbe9637a89d218ae64dae47bf35");
        let autn = key("55f328b43577b9b94a9ffac354dfafb3");
        let expected = [
            key("b40ba9a3c58b2a05bbf0d987b21bf8cb"),
            key("f769bcd751044604127672711c6d3441"),
        ];
        assert_eq!(milenage(k, opc, &rand, &autn), Some(expected));
        assert_eq!(milenage(opc, opc, &rand, &autn), None);
    }

    /// RFC 3602 4, case 1, and the first block of the example in NIST SP 800-67 B.1.
    #[test]
    fn block_ciphers_give_the_published_values() {
        let aes = octets("3dafba429d9eb430b422da802c9fac41e353779c1079aeb82708942dbe77181a");
        let plain = cbc(Block::Aes, &key("06a9214036b8a15b512e03d534120006"), &aes);
        assert_eq!(plain.unwrap(), b"Single block msg");
        let keys = octets("0123456789abcdef23456789abcdef01456789abcdef0123");
        let des = octets("0000000000000000a826fd8ce53b855f");
        assert_eq!(cbc(Block::TripleDes, &keys, &des).unwrap(), b"The qufc");
        assert_eq!(cbc(Block::TripleDes, &keys, &des[..15]), None);
    }

    /// Case 2 of RFC 2202 and of RFC 4231, and RFC 5869 A.1.
    #[test]
    fn hmac_and_hkdf_give_the_published_values() {
        for (hash, start) in [
            (Hash::Md5, "750c783e6ab0b503eaa86e310a5db738"),
            (Hash::Sha1, "effcdf6ae5eb2fa2d27416d5f184df9c"),
            (Hash::Sha256, "5bdcc146bf60754e6a042426089575c7"),
            (Hash::Sha384, "af45d2e376484031617f78d2b58a6b1b"),
            (Hash::Sha512, "164b7a7bfcf819e2e395fbe73b56e0a3"),
        ] {
            let mac = hmac(hash, b"Jefe", &[b"what do ya want ", b"for nothing?"]).unwrap();
            assert_eq!((mac.len(), &mac[..16]), (hash.size(), &octets(start)[..]));
        }
        let secret = octets("077709362c2e32df0ddc3f0dc47bba6390b6c73bb50f9c3122ec844ad7c2b3e5");
        let expanded = hkdf_expand(
            Hash::Sha256,
            &secret,
            &[&octets("f0f1f2f3f4f5f6f7f8f9")],
            16,
        );
        assert_eq!(expanded, Some(octets("3cb25f25faacd57a90434f64d0362f2a")));
    }

    /// Case 2 of the GCM specification, and RFC 8439 2.8.2.
    #[test]
    fn aeads_give_the_published_values_only_under_the_right_tag() {
        let gcm = octets("0388dace60b6a392f328c2b971b2fe78ab6e47d42cec13bdf53a67b21257bddf");
        let open = |aad| aead(Aead::AesGcm, &[0; 16], &[0; 12], aad, &gcm);
        assert_eq!((open(b""), open(b"x")), (Some(vec![0; 16]), None));
        let text = octets(
            "d31a8d34648e60db7b86afbc53ef7ec2a4aded51296e08fea9e2b5a736ee62d63dbea45e8ca9671282fafb69\
             da92728b1a71de0a9e060b2905d6a5b67ecd3b3692ddbd7f2d778b8c9803aee328091b58fab324e4fad67594\
             5585808b4831d7bc3ff4def08e4b7a9de576d26586cec64b61161ae10b594f09e26a7e902ecbd0600691",
        );
        let secret: Vec<u8> = (0x80..0xa0).collect();
        let [nonce, aad] = ["070000004041424344454647", "50515253c0c1c2c3c4c5c6c7"].map(octets);
        let plain = aead(Aead::ChaCha20Poly1305, &secret, &nonce, &aad, &text).unwrap();
        assert!(plain.starts_with(b"Ladies and Gentlemen of the class of '99"));
    }
}
