@tcp @black-box @rfc9293:3.10.7.4 @must @harm:hang @run-last @wears
Feature: Many connections in a row, with any stack
  A small stack has room for only a few connections, so one that it never frees soon stops it. A slow machine gets fewer connections,
  but at least ten.

  @id:tcp.any.leak
  Scenario Outline: Connections that we <ending> are freed
    A TCP must delete a connection that has been closed or reset, with all that it has queued for it.

    Then the stack serves 70 connections in a row that I <ending>

    Examples:
      | ending                 |
      | close                  |
      | reset                  |
      | reset in the handshake |
      | reset after a gap      |
      | reset after its FIN    |
      | reset while it sends   |
