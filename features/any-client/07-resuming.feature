@any-client @rfc3659:5.3 @must @harm:data-loss
Feature: Any client resuming a download
  These need --resume-get. A client may always start again from the first byte, as long as the file is whole in the end.

  @id:client.any.resume @basic
  Scenario: A download is resumed
    After REST the server sends only the rest of the file, so a client must put that behind the bytes which it has.

    Given the first 7000 bytes have been downloaded before
    When the client resumes the file
    Then the client reports success, and the file is whole

  @id:client.any.resume-order @after:client.any.resume
  Scenario: REST is the last command before RETR
    REST must directly precede the transfer that it is for, because a server may forget the offset at any other command.

    Given the first 7000 bytes have been downloaded before
    When the client resumes the file
    Then every REST has come directly before RETR

  @id:client.any.resume-binary @after:client.any.resume @after:client.any.binary.downloads @rfc3659:5.1
  Scenario: A binary file is resumed at the right byte
    The offset counts bytes as they cross the data connection, so a client must resume in the type that it began with.

    Given the file holds "one\ntwo\r\nthree\n" + every byte value
    And the first 40 bytes have been downloaded before
    When the client resumes the file
    Then the client reports success, and the file is whole

  @id:client.any.resume-refused @after:client.any.resume @rfc959:4.2
  Scenario Outline: A server that answers REST with <code> does not lead to a wrong file
    Such a server sends the file from its start, so a client must start again too, or give up.

    Given the first 7000 bytes have been downloaded before
    And the server answers REST with "<code> No restarts here."
    When the client resumes the file
    Then the client reports failure, unless the file is whole

    Examples:
      | code |
      | 502  |
      | 554  |

  @id:client.any.resume-unknown @after:client.any.resume @after:client.any.resume-refused.502 @rfc959:4.2
  Scenario: A server that has neither REST nor SIZE does not lead to a wrong file
    Such a server sends the file from its start, so a client must start again too, or give up.

    Given the first 7000 bytes have been downloaded before
    And the server does not know REST, SIZE, MLST and FEAT
    When the client resumes the file
    Then the client reports failure, unless the file is whole

  @id:client.any.resume-nothing @after:client.any.resume @interop
  Scenario Outline: A download of which <case> is there already ends with the whole file, or says why not
    These are the two ends of the range, where a client's arithmetic is most likely to slip.

    Given the first <bytes> bytes have been downloaded before
    When the client resumes the file
    Then the client reports failure, unless the file is whole

    Examples:
      | case    | bytes |
      | nothing | 0     |
      | all     | 20000 |

  @id:client.any.resume-longer @after:client.any.resume @interop
  Scenario: A local file that is longer than the server's is not called complete
    It cannot be the start of that file, so a client has to fetch the file anew or give up.

    Given an older file in its place holds 30000 letters
    When the client resumes the file
    Then the client reports failure, unless the file is whole

  @id:client.any.resume-cut @after:client.any.resume @after:client.any.late-failure.426 @rfc959:4.2
  Scenario: A resumed download that is broken off again is a failure
    Only the final reply tells a whole file from a part of one, so a client must read it and believe it.

    Given the first 7000 bytes have been downloaded before
    And the server closes the data connection after 12000 bytes
    When the client resumes the file
    Then the client reports failure

  @id:client.any.resume-keeps @after:client.any.keeps-local.retr @interop
  Scenario: What has been downloaded survives a refusal
    The user will want to try again later, and would otherwise have to start from nothing.

    Given the first 7000 bytes have been downloaded before
    And the server refuses the transfer with "550 The file is locked."
    When the client resumes the file
    Then the older file is as it was
