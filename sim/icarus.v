// Runs the probe under Icarus. src/cosim/external/process.rs has the protocol. Its standard streams
// are text on some systems, so it reads and writes each message as a line of hex.
module bchdl_icarus;
  localparam STDIN = 32'h8000_0000, STDOUT = 32'h8000_0001, PEEK = 1, LOAD = 2;
  // It tells a reply from whatever the design prints.
  localparam [7:0] MARK = 8'h1e;
  // Half a clock, which is far longer than a design's own delays.
  localparam HALF = 1000;

  reg clk = 1'b0, load = 1'b0, peek = 1'b0;
  reg [95:0] inputs = 0, next_inputs;
  reg [7:0] action;
  reg [23:0] count;
  reg [31:0] peek_address = 0;
  reg [127:0] command;
  wire [191:0] sample;
  wire [95:0] peek_data;
  bchdl_probe probe (
    .clk(clk), .inputs(inputs), .sample(sample),
    .load(load), .peek(peek), .peek_address(peek_address), .peek_data(peek_data)
  );

  initial begin
    #HALF;
    while ($fscanf(STDIN, "%h", command) == 1) begin
      {action, count, next_inputs} = command;
      if (action == LOAD) begin
        load = 1'b1;
        #1 load = 1'b0;
      end else if (action == PEEK) begin
        for (peek_address = 0; peek_address < count; peek_address = peek_address + 1) begin
          #1 peek = 1'b1;
          #1 peek = 1'b0;
          $fwrite(STDOUT, "%c%h\n", MARK, peek_data);
        end
      end else begin
        inputs = next_inputs;
        repeat (count) begin
          #(HALF / 2) clk = 1'b0;
          #HALF $fwrite(STDOUT, "%c%h\n", MARK, sample);
          clk = 1'b1;
          #(HALF / 2);
        end
      end
      $fflush(STDOUT);
    end
    $finish;
  end
endmodule
