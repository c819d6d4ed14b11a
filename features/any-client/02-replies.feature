@any-client @rfc959:4.2 @must @harm:breaks-clients
Feature: Any client and the forms of replies
  Every reply here is legal. In a reply, {pause} parts two writes, and {50 lines} or {50 letters} stands for so much filler.

  Rule: A reply ends at its line end, however it arrives

    @id:client.any.split @rfc1123:4.1.2.10
    Scenario Outline: Replies may arrive <case>
      A client must go on reading until it has a whole line, because a read may bring any part of one.

      Given the server sends every reply <case>
      When the client downloads the file
      Then the client reports success, and the file is whole

      Examples:
        | case                  |
        | cut after its code    |
        | cut between CR and LF |
        | one byte at a time    |

    @id:client.any.split-numbers @after:client.any.split.cut-after-its-code @rfc1123:4.1.2.10
    Scenario: The numbers of a passive reply may arrive in two parts
      A client must have the whole line before it reads an address from it.

      Given the server does not know EPSV
      And the server answers PASV with "227 Entering Passive Mode ({h1,h2,h3,h4},{pause}{p1,p2})"
      When the client downloads the file
      Then the client reports success, and the file is whole

    @id:client.any.together @rfc1123:4.1.2.10 @harm:hang
    Scenario: Two replies may arrive in one read
      A read may bring more than one line, so a client must keep what follows the reply that it was waiting for.

      Given the file holds 100 letters
      And the server sends the data and then both replies at once
      When the client downloads the file
      Then the client reports success, and the file is whole

  Rule: A reply of several lines ends at the line that has its code and a space

    @id:client.any.multi-line @rfc1123:4.1.2.11
    Scenario Outline: The <case> reply may have several lines
      A client must be able to handle a reply of several lines, to any command.

      Given the server <says> "<code>-First line.\r\n A second line.\r\n<code> Last line."
      When the client downloads the file
      Then the client reports success, and the file is whole

      Examples:
        | case        | says                     | code |
        | greeting    | greets with              | 220  |
        | USER        | answers USER with        | 331  |
        | PASS        | answers PASS with        | 230  |
        | TYPE        | answers TYPE with        | 200  |
        | preliminary | starts the transfer with | 150  |
        | final       | ends the transfer with   | 226  |

    @id:client.any.multi-line-all @after:client.any.multi-line.greeting @rfc1123:4.1.2.11
    Scenario: The replies of an upload may have several lines
      A client must be able to handle a reply of several lines, to any command.

      Given the server starts the transfer with "150-Your quota is 5 MB.\r\n150 Go ahead."
      And the server ends the transfer with "226-File successfully transferred\r\n226 0.001 seconds"
      When the client uploads the file
      Then the client reports success, and the file is whole

    @id:client.any.multi-line-passive @after:client.any.multi-line.greeting @rfc1123:4.1.2.11
    Scenario Outline: A passive reply may have several lines, with the numbers in the <case>
      A client must be able to handle a reply of several lines, and has to scan the reply to PASV for its numbers.

      Given the server does not know EPSV
      And the server answers PASV with "<reply>"
      When the client downloads the file
      Then the client reports success, and the file is whole

      Examples:
        | case | reply                                                                  |
        | last | 227-One moment.\\r\\n227 Entering Passive Mode ({h1,h2,h3,h4},{p1,p2}) |

      @interop
      Examples:
        | case  | reply                                                                |
        | first | 227-Entering Passive Mode ({h1,h2,h3,h4},{p1,p2})\\r\\n227 Go ahead. |

    @id:client.any.inner @after:client.any.multi-line.greeting
    Scenario Outline: An inner line of a greeting may <case>
      A client must look for the same code and a space at the start of a line, and ignore all the lines before that.

      Given the server greets with "220-Welcome.\r\n<line>\r\n220 Ready."
      When the client downloads the file
      Then the client reports success, and the file is whole

      Examples:
        | case                  | line              |
        | repeat the code       | 220-More to come. |
        | have no code          | Plain text.       |
        | be empty              |                   |
        | be short              | x                 |
        | have an indented code | \\x20220 Not yet. |

    @id:client.any.inner-code @after:client.any.multi-line.greeting @should
    Scenario Outline: Another code inside the <case> does not end it
      A server has to indent a line that starts with a number, but many do not. A client should wait for the code that began the reply.

      Given the server <says> "<code>-Notice.\r\n550 files were deleted today.\r\n<code> Done."
      When the client downloads the file
      Then the client reports success, and the file is whole

      Examples:
        | case        | says                   | code |
        | greeting    | greets with            | 220  |
        | login       | answers PASS with      | 230  |
        | final reply | ends the transfer with | 226  |

    @id:client.any.inner-number @after:client.any.multi-line.greeting @should
    Scenario: A longer number inside a greeting does not end it
      A server has to indent a line that starts with a number, but many do not. A client should wait for its code and then a space.

      Given the server greets with "220-Welcome.\r\n2200 users today.\r\n220 Ready."
      When the client downloads the file
      Then the client reports success, and the file is whole

    @id:client.any.multi-line-late @after:client.any.multi-line.greeting @after:client.any.split.cut-after-its-code @rfc1123:4.1.2.11
    Scenario: The lines of a reply may arrive one by one
      A client must wait for the last line of a reply, and not take what has arrived so far for all of it.

      Given the server answers PASS with "230-Checking.\r\n{pause}230-Still checking.\r\n{pause}230 Logged in."
      When the client downloads the file
      Then the client reports success, and the file is whole

    @id:client.any.many-lines @after:client.any.multi-line.greeting @rfc1123:4.1.2.11
    Scenario: A reply may have hundreds of lines
      A client that has a limit on the lines of a reply must recover when it is exceeded, as by ignoring the rest.

      Given the server greets with "220-Terms of use:\r\n{500 lines}220 Ready."
      When the client downloads the file
      Then the client reports success, and the file is whole

    @id:client.any.multi-line-refusal @after:client.any.missing @after:client.any.multi-line.final @rfc1123:4.1.2.11 @harm:data-loss
    Scenario: A refusal of several lines is a refusal
      A client must be able to handle a reply of several lines, and it is the code of that reply which counts.

      Given the server refuses the transfer with "550-That did not work.\r\n 226 files are locked.\r\n550 Sorry."
      When the client downloads the file
      Then the client reports failure

  Rule: The text is for people

    @id:client.any.text @interop
    Scenario Outline: A reply may have <case>
      A program should need only the code of most replies, because their text differs from server to server.

      Given the server greets with "220 <text>"
      And the server answers PASS with "230 <text>"
      And the server ends the transfer with "226 <text>"
      When the client downloads the file
      Then the client reports success, and the file is whole

      Examples:
        | case           | text                        |
        | no text        |                             |
        | a long line    | {2000 letters}              |
        | UTF-8          | Willkommen, schöne Grüße    |
        | Latin-1        | Op\\xe9ration r\\xe9ussie   |
        | percent signs  | 100%s %n%n %d done          |
        | alarming words | No error, failed: 0, 550 ok |

    @id:client.any.bare-code @after:client.any.text.no-text @interop
    Scenario: A reply may be a bare code
      The grammar asks for a space after the code, but small servers leave it out when they have nothing to say.

      Given the server answers TYPE with "200"
      And the server ends the transfer with "226"
      When the client downloads the file
      Then the client reports success, and the file is whole

    @id:client.any.opening-text @rfc959:4.2.1 @interop
    Scenario Outline: The preliminary reply may <case>
      Nothing fixes the text of a 150. Many servers name a size in it, but a client cannot rely on its form.

      Given the server starts the transfer with "<reply>"
      When the client downloads the file
      Then the client reports success, and the file is whole

      Examples:
        | case              | reply                                                      |
        | name the size     | 150 Opening BINARY mode data connection ({size} bytes).    |
        | name other things | 150 Connection from 127.0.0.1 (port 20), 19.5 kbytes to go |
        | have odd brackets | 150 Opening for report (1).txt (                           |

  Rule: The first digit decides

    @id:client.any.code @rfc1123:4.1.2.11 @should
    Scenario Outline: <case> is taken for what its first digit says
      A client should decide by the first digit of a code, because servers differ in the others.

      Given the server <says> "<reply>"
      When the client downloads the file
      Then the client reports success, and the file is whole

      Examples:
        | case         | says                   | reply                   |
        | 250 for TYPE | answers TYPE with      | 250 Type set.           |
        | 202 for PASS | answers PASS with      | 202 No password needed. |
        | 200 for RETR | ends the transfer with | 200 All sent.           |

    @id:client.any.other-code @rfc959:5.4
    Scenario Outline: <case> is one of the replies that a transfer may get
      RFC 959 lists 125 beside 150, and 250 beside 226, for RETR and STOR, so a client must accept them.

      Given the server <says> "<reply>"
      When the client <does> the file
      Then the client reports success, and the file is whole

      Examples:
        | case               | says                     | reply                              | does      |
        | 125 for a download | starts the transfer with | 125 Data connection already open.  | downloads |
        | 125 for an upload  | starts the transfer with | 125 Data connection already open.  | uploads   |
        | 250 for a download | ends the transfer with   | 250 Requested file action is done. | downloads |
        | 250 for an upload  | ends the transfer with   | 250 Requested file action is done. | uploads   |

    @id:client.any.cwd-code @rfc1123:4.1.2.11 @should
    Scenario: 200 for CWD is a success
      A client should decide by the first digit of a code. RFC 959 itself gives both 200 and 250 for changing a directory.

      Given the file is named "pub/data.dat"
      And the server answers CWD with "200 Directory changed."
      When the client downloads the file
      Then the client reports success, and the file is whole

    @id:client.any.pwd @rfc959:4.2.1 @interop
    Scenario Outline: The name in the reply to PWD may <case>
      A client that asks for the directory only in passing should not depend on the form of the answer.

      Given the server answers PWD with "<reply>"
      When the client downloads the file
      Then the client reports success, and the file is whole

      Examples:
        | case           | reply                  |
        | stand alone    | 257 \\"/\\"            |
        | have no quotes | 257 / is the directory |

    @id:client.any.syst @rfc959:4.1.3 @interop
    Scenario Outline: The server may run on <case>
      A client asks for the system only as a hint, and a plain download works the same on all of them.

      Given the server answers SYST with "215 <text>"
      When the client downloads the file
      Then the client reports success, and the file is whole

      Examples:
        | case              | text       |
        | Windows           | Windows_NT |
        | something unknown | TINY       |

    @id:client.any.feat @rfc2389:3
    Scenario Outline: The list of features may <case>
      A client must expect features that it does not know, and a server that has none.

      Given the server answers FEAT with "<reply>"
      When the client downloads the file
      Then the client reports success, and the file is whole

      Examples:
        | case               | reply                                                             |
        | be empty           | 211 No features.                                                  |
        | have unknown names | 211-Features:\\r\\n XQZW a;b*;\\r\\n size\\r\\n TVFS\\r\\n211 End |
