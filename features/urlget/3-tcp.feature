@urlget @in-process @elks:urlget @must
Feature: urlget over plain TCP
  For a server such as nc. The path is sent as a line, and all that comes back is the file.

  @id:urlget.tcp.fetch
  Scenario: The name goes out and the file comes back
    Given a server on port 2323 answers "raw\r\nbytes" and hangs up
    When I run "urlget tcp://10.0.2.15:2323/a%20b"
    Then it prints "raw\r\nbytes"
    And the last request matched /^a b\n\z/

  @id:urlget.tcp.port
  Scenario: There is no default port
    When I run "urlget tcp://10.0.2.15/a"
    Then it fails with "No port specified"
