use semsub_spec::syntax::decode;

const TEXT: &str = "let é = \"𝟙\"\nlet b = 2\n";

#[test]
fn common_encodings_give_the_same_text() {
    for saved in
        [TEXT.to_owned(), format!("\u{feff}{TEXT}"), TEXT.replace('\n', "\r\n"), TEXT.replace('\n', "\r")]
    {
        let utf16 = |bytes: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(bytes).collect();
        for bytes in [saved.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            assert_eq!(decode(bytes).unwrap(), TEXT);
        }
    }
}

#[test]
fn other_encodings_are_named() {
    for (bytes, cause) in [
        (&b"a\n\"caf\xe9\""[..], "line 2, column 5: the byte 0xE9 is not UTF-8; the file may be in Latin-1"),
        (b"\xff\xfe\0\0a\0\0\0", "UTF-32"),
        (b"\xff\xfea\0b", "UTF-16"),
        (b"\xff\xfe\x01\xd8a\0", "UTF-16"),
    ] {
        let error = decode(bytes.to_vec()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
