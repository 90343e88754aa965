
// A pin that floats until a program asks for the pins, for something else may be plugged in there.
module bchdl_driver (
  input  wire enable,
  input  wire level,
  output wire pin
);
  SB_IO #(.PIN_TYPE(6'b1010_01)) pad (.PACKAGE_PIN(pin), .OUTPUT_ENABLE(enable), .D_OUT_0(level));
endmodule
