// Runs the probe under Icarus. src/cosim/external.rs has the protocol. Its standard streams are
// text on some systems, so it reads and writes each message as a line of hex.
module bchdl_icarus;
  localparam STDIN = 32'h8000_0000, STDOUT = 32'h8000_0001;

  reg clk = 1'b0, rst = 1'b0, uart_rx = 1'b1, load = 1'b0, peek = 1'b0;
  reg [15:0] pins_in = 0;
  reg [31:0] peek_address = 0;
  reg [63:0] command;
  wire [191:0] sample;
  wire [95:0] peek_data;

  bchdl_probe probe (
    .clk(clk), .rst(rst), .uart_rx(uart_rx), .pins_in(pins_in), .sample(sample),
    .load(load), .peek(peek), .peek_address(peek_address), .peek_data(peek_data)
  );

  initial begin
    #100;
    while ($fscanf(STDIN, "%h", command) == 1) begin
      if (command[61]) begin
        load = 1'b1;
        #100 load = 1'b0;
      end else if (command[60]) begin
        for (peek_address = 0; peek_address < command[31:0]; peek_address = peek_address + 1) begin
          #100 peek = 1'b1;
          #100 peek = 1'b0;
          $fwrite(STDOUT, "%h\n", peek_data);
        end
      end else begin
        {uart_rx, rst, pins_in} = {command[63:62], command[47:32]};
        repeat (command[31:0]) begin
          clk = 1'b0;
          #100 $fwrite(STDOUT, "%h\n", sample);
          clk = 1'b1;
          #100;
        end
      end
      $fflush(STDOUT);
    end
    $finish;
  end
endmodule
