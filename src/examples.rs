//! The example programs, which are built in.

macro_rules! examples {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("../examples/", $name)))),*]
    };
}

/// Each file's name and text.
pub const ALL: &[(&str, &str)] = examples! {
    "hello.bbj" "start.bbj" "welcome.bbj" "blink.bbj" "button.bbj" "echo.bbj" "greeting.bbj" "shout.bbj" "factorials.bbj" "sieve.bbj" "hanoi.bbj"
    "sort.bbj" "calculator.bbj" "brainfuck.bbj" "self.bbj" "servo.bbj" "ws2812.bbj" "display.bbj" "start.c" "chase.c" "life.c" "mandelbrot.c" "nim.c" "oled.c"
};
