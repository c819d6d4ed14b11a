@any-client @rfc959:4.2 @must @harm:data-loss @after:client.any.missing
Feature: Any client when a transfer fails
  A client that gives up and says so has lost nothing. One that reports success for a file that is not whole has, because its user will
  trust that file, and may delete the original.

  @id:client.any.refused
  Scenario Outline: A download that is refused with <code> is a failure
    A reply that starts with 4 or 5 means that the action did not take place, so a client must not report success.

    Given the server refuses the transfer with "<code> That cannot be done."
    When the client downloads the file
    Then the client reports failure

    Examples:
      | code |
      | 550  |
      | 450  |
      | 425  |
      | 599  |

  @id:client.any.put-refused
  Scenario Outline: An upload that is refused with <code> is a failure
    A reply that starts with 4 or 5 means that the action did not take place, so a client must not report success.

    Given the server refuses the transfer with "<code> That cannot be done."
    When the client uploads the file
    Then the client reports failure

    Examples:
      | code |
      | 553  |
      | 452  |

  @id:client.any.late-failure
  Scenario Outline: A download that ends in <code> is a failure
    In stream mode only the final reply tells a whole file from a part of one, so a client must read it and believe it.

    Given the server does not know SIZE and MLST
    And the server closes the data connection after <bytes> bytes
    And the server ends the transfer with "<code> The transfer was aborted."
    When the client downloads the file
    Then the client reports failure

    Examples:
      | code | bytes |
      | 426  | 8000  |
      | 451  | 0     |
      | 551  | 19999 |

  @id:client.any.late-failure-whole @after:client.any.late-failure.426 @should
  Scenario: A final refusal counts even if the size is right
    A server that has had a read error may have sent anything, so a client should believe the reply and not the number of bytes.

    Given the server ends the transfer with "551 Error while reading the file."
    When the client downloads the file
    Then the client reports failure

  @id:client.any.put-late-failure @after:client.any.late-failure.426
  Scenario Outline: An upload that ends in <code> is a failure
    A client that has sent its last byte does not know whether the server could store it, so it must wait for the final reply.

    Given the server waits 300 ms at the end of the transfer
    And the server ends the transfer with "<code> The file could not be stored."
    When the client uploads the file
    Then the client reports failure

    Examples:
      | code |
      | 552  |
      | 451  |

  @id:client.any.put-cut @after:client.any.put-late-failure.552 @harm:hang
  Scenario: An upload that the server breaks off is a failure
    A server whose disk is full closes the data connection and says why, and a client must neither hang nor report success.

    Given the file holds 8000000 letters
    And the server resets the data connection after 50000 bytes
    And the server ends the transfer with "552 The disk is full."
    When the client uploads the file
    Then the client reports failure

  @id:client.any.reset @after:client.any.late-failure.426
  Scenario: A download whose data connection is reset is a failure
    A reset is not the end of a file, and the server's reply says so too, so a client must not report success.

    Given the server does not know SIZE and MLST
    And the server resets the data connection after 8000 bytes
    When the client downloads the file
    Then the client reports failure

  @id:client.any.reset-unnoticed @after:client.any.reset @rfc959:3.4.1 @should
  Scenario: A reset of the data connection counts even if the server has not noticed it
    A firewall can break the connection after the server has written the last byte. A client should not take a reset for the end of the
    file.

    Given the server does not know SIZE and MLST
    And the server resets the data connection after 8000 bytes
    And the server ends the transfer with "226 Transfer complete."
    When the client downloads the file
    Then the client reports failure

  @id:client.any.short @after:client.any.late-failure.426 @rfc3659:4 @interop
  Scenario: A file that is shorter than the size which the client asked for is not a success
    Some servers reply 226 even after a write error. A client that has asked for the size can tell, and so protect its user.

    Given the server answers SIZE with "213 {size}"
    And the server closes the data connection after 8000 bytes
    And the server ends the transfer with "226 Transfer complete."
    When the client downloads the file
    Then the client reports failure, unless the file is whole

  @id:client.any.no-final-reply @after:client.any.late-failure.426 @rfc1123:4.1.2.11 @should
  Scenario: A download is not a success if the server dies during it
    The data connection closes then just as it does at the end of a file. A client should notice that the control connection has too.

    Given the server does not know SIZE and MLST
    And the server closes the data connection after 8000 bytes
    And the server hangs up at the end of the transfer
    When the client downloads the file
    Then the client reports failure

  @id:client.any.put-no-final-reply @after:client.any.put-late-failure.552 @after:client.any.no-final-reply @rfc1123:4.1.2.11 @should
  Scenario: An upload is not a success if the server hangs up instead of confirming it
    Without the final reply nobody knows whether the file was stored, so a client should report a failure.

    Given the server closes the data connection after 1000 bytes
    And the server hangs up at the end of the transfer
    When the client uploads the file
    Then the client reports failure

  @id:client.any.shutdown @after:client.any.late-failure.426
  Scenario: A 421 in place of the final reply is a failure
    A server that has to shut down may answer any command with 421, and a client must take that for the refusal that it is.

    Given the server does not know SIZE and MLST
    And the server closes the data connection after 8000 bytes
    And the server ends the transfer with "421 The server is shutting down."
    And the server hangs up after the end of the transfer
    When the client downloads the file
    Then the client reports failure

  @id:client.any.list-refused
  Scenario: A listing that is refused is a failure
    An empty listing and a refused one are different things, so a client must not report success.

    Given the server also has a file "pub/alpha.txt"
    And the server refuses the transfer with "550 Permission denied."
    When the client lists the directory "pub"
    Then the client reports failure

  @id:client.any.list-late-failure @after:client.any.late-failure.426
  Scenario: A listing that is broken off is a failure
    A part of a listing looks just like a whole one, so a client must read the final reply and believe it.

    Given the server also has a file "pub/alpha.txt"
    And the server closes the data connection after 5 bytes
    And the server ends the transfer with "551 Error while reading the directory."
    When the client lists the directory "pub"
    Then the client reports failure

  @id:client.any.keeps-local @interop
  Scenario Outline: A local file survives a download that is refused at <case>
    A client that empties the local file before the server has agreed destroys it with nothing to put in its place.

    Given an older file in its place holds "the only copy"
    And the server <says> "<reply>"
    When the client downloads the file
    Then the older file is as it was

    Examples:
      | case      | says                      | reply                  |
      | RETR      | refuses the transfer with | 550 Permission denied. |
      | the login | answers PASS with         | 530 Login incorrect.   |

  @id:client.any.keeps-remote @interop
  Scenario: A file on the server survives an upload whose local file is missing
    A client that sends STOR before it has opened the local file empties the remote one with nothing to put in its place.

    Given there is no such file
    And an older file in its place holds "the only copy"
    When the client uploads the file
    Then the older file is as it was
    And the client reports failure
