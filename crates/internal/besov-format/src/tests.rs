use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{decode, encode, envelope, sections, v1, v2};

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_file_gives_back_its_sections_and_is_refused_once_cut_or_altered(
        online: Option<Vec<u8>>,
        attributes in prop::option::of(prop::collection::btree_map(".{0,9}", ".{0,9}", 0..4)),
        place: prop::sample::Index,
        flip in 1..=u8::MAX,
    ) {
        let file = v2::File { online, attributes, ..v2::File::default() };
        let mut bytes = Vec::new();
        encode(&file, &mut bytes).unwrap();
        let back = decode(&bytes).unwrap();
        prop_assert_eq!((back.online, back.attributes), (file.online, file.attributes));

        let place = place.index(bytes.len());
        prop_assert!(decode(&bytes[..place]).is_err());
        bytes[place] ^= flip;
        prop_assert!(decode(&bytes).is_err());
    }
}

/// Only the wire types can say what the stored models hold.
#[test]
fn the_models_of_format_1_hold_every_variant_that_it_could_write() {
    let folder = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../besov-reg/fixtures/format-1"
    );
    let mut all = String::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let bytes = std::fs::read(entry.unwrap().path()).unwrap();
        if let Ok((1, payload)) = envelope::open(&bytes) {
            let file: v1::File = sections::decode(payload).unwrap();
            assert_eq!(postcard::to_allocvec(&file).unwrap(), payload);
            all += &serde_json::to_string(&file).unwrap().replace('"', "");
        }
    }
    let variants = "Latest: Online: preset:Default preset:Averaged preset:Paper Zero Shared Separate \
        Number Time Line: Cells:{dimension:2 Cells:{dimension:3 Grid: Spline: Split: Leaf: Identity \
        Identity,Identity,Identity Asinh: ,{Paper:{units ,{Averaged:{frame stage:{Paper stage:{Averaged \
        stage:null fit:null schema:null Margin: Threshold: Fixed: bounds:[ pooled:[0 (clipped)";
    for variant in variants.split(' ') {
        assert!(all.contains(variant), "{variant}");
    }
}
