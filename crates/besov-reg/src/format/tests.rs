use super::{envelope, sections, v1};

/// Only the wire types can say what the stored models hold.
#[test]
fn the_models_of_format_1_hold_every_variant_that_it_could_write() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/format-1");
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
