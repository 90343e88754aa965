//! The machines of the paper's first section, against the paper's figures.

mod support;

use support::Folder;

#[test]
fn all_thirty_loop_sizes() {
    let sizes = [
        6, 2, 8, 6, 50, 2, 18, 10, 112, 6, 66, 50, 162, 2, 346, 18, 1700, 10, 12, 118, 18812, 6,
        48000, 544, 54, 62, 128_116, 30, 635_908, 2,
    ];
    let folder = Folder::new();
    for (bits, size) in (3..=32).zip(sizes) {
        folder.run(&format!("ring --bits {bits}")).ok().prints(&format!("loop: {size}\n"));
    }
}

#[test]
fn both_transition_tables() {
    let folder = Folder::new();
    let table = "000 -> 100\n001 -> 011\n010 -> 011\n011 -> 111\n100 -> 110\n101 -> 100\n110 -> 010\n111 -> 101\nloop: 6\n";
    folder.run("ring --bits 3 --table").ok().prints(table);
    // The paper has 1100 after 0100, which its own rule does not give.
    let rows =
        "0000 -> 0000\n0001 -> 0001\n0010 -> 1010\n0011 -> 1011\n0100 -> 0100\n0101 -> 0001\n";
    assert!(folder.run("ring --bits 4 --rule xor --table").ok().out.starts_with(rows));
}

#[test]
fn limits() {
    let folder = Folder::new();
    folder.run("ring --bits 64").ok().prints("loop: 2\n");
    folder.run("ring --bits 61 --max-steps 1000").exits(4).prints("");
    for line in
        ["--bits 65", "--bits 0", "--bits 5 --rule xor", "--bits 3 --start 12", "--bits 40 --table"]
    {
        folder.run(&format!("ring {line}")).exits(1);
    }
}

#[test]
fn the_picture_has_the_address_on_the_left_and_the_bits_on_the_right() {
    let folder = Folder::new();
    folder.run("ring --bits 3 --png ring.png --rows 3").ok();
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(folder.bytes("ring.png"))).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut pixels).unwrap().width as usize;
    let cell = width / 7;
    let draw = |row: &[u8]| {
        row.iter()
            .step_by(cell)
            .map(|shade| ['#', '#', '|', '.'][usize::from(shade / 64)])
            .collect::<String>()
    };
    assert_eq!(
        pixels.chunks(width).step_by(cell).map(draw).collect::<Vec<_>>(),
        ["#..|...", ".#.|#..", "#..|##."]
    );
}
