@any-client @must @harm:breaks-clients
Feature: Any client with an ordinary server
  For each scenario a server of ours listens on loopback, and the client runs once in an empty directory. Unless a scenario says
  otherwise, the server has the usual extensions, and the file holds 20,000 letters.

  @id:client.any.get @basic @rfc959:4.1.3
  Scenario: A file is downloaded
    A client must store all that the data connection brings for RETR.

    When the client downloads the file
    Then the client reports success, and the file is whole

  @id:client.any.put @basic @rfc959:4.1.3
  Scenario: A file is uploaded
    A client must send the whole file for STOR, and close the data connection to mark its end.

    When the client uploads the file
    Then the client reports success, and the file is whole

  @id:client.any.list @basic @rfc959:4.1.3
  Scenario: A directory is listed
    A client must show the listing that the data connection brings.

    Given the server also has a file "pub/alpha.txt"
    And the server also has a file "pub/omega.txt"
    When the client lists the directory "pub"
    Then the client reports success
    And the listing shows "alpha.txt" and "omega.txt"

  @id:client.any.missing @basic @rfc959:4.2 @harm:data-loss
  Scenario: A file that the server lacks is a failure
    A reply that starts with 5 means that the action did not take place, so a client must not report success.

    Given there is no such file
    When the client downloads the file
    Then the client reports failure

  @id:client.any.size @rfc959:3.4.1 @harm:data-loss
  Scenario Outline: A download of <case> arrives whole
    In stream mode a file ends where the data connection is closed, so a client must read until then, whatever the length.

    Given the file holds <size> letters
    When the client downloads the file
    Then the client reports success, and the file is whole

    Examples:
      | case        | size    |
      | nothing     | 0       |
      | one byte    | 1       |
      | 64 KiB      | 65536   |
      | 3 megabytes | 3000001 |

  @id:client.any.put-size @rfc959:3.4.1 @harm:data-loss
  Scenario Outline: An upload of <case> arrives whole
    A client must send every byte before it closes the data connection, and must open one even for an empty file.

    Given the file holds <size> letters
    When the client uploads the file
    Then the client reports success, and the file is whole

    Examples:
      | case        | size    |
      | nothing     | 0       |
      | 64 KiB      | 65536   |
      | 3 megabytes | 3000001 |

  @id:client.any.binary @rfc959:3.1.1.1 @harm:data-loss
  Scenario Outline: A binary file survives when the client <case> it
    The default type is ASCII, in which line ends are changed, so a client must ask for TYPE I to move a file exactly.

    Given the file holds "a\r\nb\nc\r\0\x1a" + every byte value
    When the client <case> the file
    Then the client reports success, and the file is whole

    Examples:
      | case      |
      | downloads |
      | uploads   |

  @id:client.any.reply-in-data @after:client.any.get @rfc959:3.4.1 @harm:data-loss
  Scenario: Data that looks like a reply is only data
    All the bytes on a data connection are data, so a client must not look for a meaning in them.

    Given the file holds "226 Transfer complete.\r\n550 No such file.\r\nand more"
    When the client downloads the file
    Then the client reports success, and the file is whole

  @id:client.any.slow-data @rfc959:3.4.1 @harm:data-loss
  Scenario Outline: Data that <case> is not taken for finished
    Only the closing of the data connection ends a file, so a client must not stop at a short read or a pause.

    Given the file holds <size> letters
    And the server moves the data in pieces of <piece> bytes, <pause> ms apart
    When the client downloads the file
    Then the client reports success, and the file is whole

    Examples:
      | case     | size | piece | pause |
      | trickles | 60   | 3     | 10    |
      | pauses   | 4000 | 2000  | 700   |

  @id:client.any.slow-reader @rfc959:3.4.1 @harm:data-loss
  Scenario: An upload to a slow server arrives whole
    A write may take only a part of what it is given, and a client must send the rest when there is room.

    Given the file holds 12000000 letters
    And the server moves the data in pieces of 400000 bytes, 20 ms apart
    When the client uploads the file
    Then the client reports success, and the file is whole

  @id:client.any.replace @interop @rfc959:4.1.3 @harm:data-loss
  Scenario: A download leaves no rest of a longer file behind
    A client may refuse to replace a local file. If it does replace it, nothing of the old one may stay.

    Given an older file in its place holds 30000 letters
    When the client downloads the file to the name that it is given
    Then the client reports failure, unless the file is whole

  @id:client.any.put-replace @rfc959:4.1.3 @harm:data-loss
  Scenario: An upload replaces the file on the server
    A client must use STOR for an upload that is to replace a file, because APPE or an offset would keep the old content.

    Given an older file in its place holds 5000 letters
    When the client uploads the file
    Then the client reports failure, unless the file is whole

  @id:client.any.quit @rfc959:2.3 @should @harm:cosmetic
  Scenario: The client says goodbye
    It is the client's task to ask for the control connection to be closed when it has finished, so it should send QUIT.

    When the client downloads the file
    Then the client reports success
    And the client has sent QUIT
