@ftp-server @rfc959:3.1.1.1 @must @harm:data-loss @after:ftp.stor.new @after:ftp.retr.file @after:ftp.type.ascii
Feature: Text
  In ASCII type every line ends in one CRLF on the wire, however the server's own files end theirs. ASCII is the default.

  Background:
    Given I am logged in

  Rule: A download has one CRLF for each line

    Background:
      Given the server says that it is Unix

    @id:ftp.ascii.download @should
    Scenario: LF becomes CRLF
      Given the server has a file "a" holding "one\ntwo\n"
      And I send "TYPE A"
      When I download "a"
      Then I receive "one\r\ntwo\r\n"

    @id:ftp.ascii.default @rfc959:5.1
    Scenario: A session starts in ASCII
      Given the server has a file "a" holding "one\n"
      And I send "TYPE A"
      And I download "a"
      Then the data matches /(?<end>\r?\n)/
      When I start a new session
      And I send no TYPE command
      And I download "a"
      Then the data matches /\Aone{end}\z/

    @id:ftp.ascii.no-doubling @after:ftp.ascii.download @interop
    Scenario: A line that already ends in CRLF does not get a second CR
      Given the server has a file "a" holding "one\r\ntwo\r\n"
      And I send "TYPE A"
      When I download "a"
      Then I receive "one\r\ntwo\r\n"

    @id:ftp.ascii.no-doubling-across-buffers @after:ftp.ascii.download @after:ftp.ascii.no-doubling @interop
    Scenario: Nor when the server reads the CR and the LF separately
      Given the server has a file "a" holding "x" + 40000 times "\r\n"
      And I send "TYPE A"
      When I download "a"
      Then I receive "x" + 40000 times "\r\n"

    @id:ftp.ascii.blank-lines @after:ftp.ascii.download
    Scenario: Empty lines, at the start too, are kept
      Given the server has a file "a" holding "\n\none\n\n\ntwo\n\n"
      And I send "TYPE A"
      When I download "a"
      Then the data matches /\A(\r?\n)\1one\1\1\1two\1\1\z/

    @id:ftp.ascii.last-line @after:ftp.ascii.download
    Scenario: A last line without a line end is not lost
      Given the server has a file "a" holding "one\ntwo"
      And I send "TYPE A"
      When I download "a"
      Then the data matches /\Aone\r?\ntwo(\r?\n)?\z/

    @id:ftp.ascii.doubles-in-size @after:ftp.ascii.download
    Scenario: A file of nothing but line ends, which outgrows any buffer when converted
      Given the server has a file "a" holding 70000 times "\n"
      And I send "TYPE A"
      When I download "a"
      Then the data matches /\A(\n{70000}|(?:\r\n){70000})\z/

    @id:ftp.ascii.non-print-data @after:ftp.ascii.download @after:ftp.type.non-print
    Scenario: TYPE A N converts as TYPE A does
      Given the server has a file "a" holding "one\n"
      And I send "TYPE A"
      And I download "a"
      Then the data matches /(?<end>\r?\n)/
      When I send "TYPE I"
      And I send "TYPE A N"
      Then the server accepts it
      When I download "a"
      Then the data matches /\Aone{end}\z/

  Rule: Text comes back as it was sent

    @id:ftp.ascii.round-trip @rfc959:3.1.2
    Scenario: Lines
      Given I send "TYPE A"
      When I upload "one\r\ntwo\r\n" as "a"
      Then it succeeds
      When I download "a"
      Then I receive "one\r\ntwo\r\n"

    @id:ftp.ascii.spaces @after:ftp.ascii.round-trip @after:ftp.ascii.download @rfc959:3.1.2
    Scenario: Spaces and tabs at the ends of lines
      Given the server says that it is Unix
      And I send "TYPE A"
      And I upload "  indented \r\n\ttabbed\t\r\n" as "a"
      When I download "a"
      Then I receive "  indented \r\n\ttabbed\t\r\n"

    @id:ftp.ascii.long-line @after:ftp.ascii.round-trip @after:ftp.ascii.download @rfc959:3.1.2
    Scenario: A line longer than any line buffer
      Given I send "TYPE A"
      And I upload 70000 times "x" + "\r\nnext\r\n" as "a"
      When I download "a"
      Then I receive 70000 times "x" + "\r\nnext\r\n"

    @id:ftp.ascii.eight-bit @after:ftp.ascii.round-trip @after:ftp.ascii.download @interop
    Scenario: Letters beyond ASCII, which people send as text all the time
      Given I send "TYPE A"
      And I upload "blåbær \xE6\xF8\r\n" as "a"
      When I download "a"
      Then I receive "blåbær \xE6\xF8\r\n"

  Rule: An upload is stored with the server's own line ends

    Background:
      Given the server says that it is Unix
      And I send "TYPE A"

    @id:ftp.ascii.upload @after:ftp.ascii.download @after:ftp.ascii.round-trip @should
    Scenario: CRLF becomes LF
      When I upload "one\r\ntwo\r\n" as "a"
      Then it succeeds
      And the server has a file "a" holding "one\ntwo\n"

    @id:ftp.ascii.upload-split @after:ftp.ascii.upload @after:ftp.ascii.download @after:ftp.ascii.round-trip
    Scenario: A CR and its LF may arrive in different segments
      Given I move data in pieces of 4 bytes, 20 ms apart
      When I upload "one\r\nab\r\nend\r\n" as "a"
      Then it succeeds
      When I send "TYPE I"
      And I download "a"
      Then the data matches /\Aone(\r?\n)ab\1end\1\z/

    @id:ftp.ascii.upload-large @after:ftp.ascii.upload @after:ftp.ascii.upload-split @after:ftp.ascii.download @after:ftp.ascii.round-trip
    Scenario: A CR and its LF may fall on either side of any buffer's edge
      When I upload "x" + 70000 times "\r\n" as "a"
      Then it succeeds
      When I send "TYPE I"
      And I download "a"
      Then the data matches /\Ax(\n{70000}|(?:\r\n){70000})\z/

    @id:ftp.ascii.upload-last-line @after:ftp.ascii.upload @after:ftp.ascii.download @after:ftp.ascii.round-trip @rfc959:3.1.2
    Scenario: A last line without a line end is stored
      When I upload "one\r\ntwo" as "a"
      Then it succeeds
      When I download "a"
      Then the data matches /\Aone\r\ntwo(\r\n)?\z/

  @rfc959:4.1.2 @after:ftp.binary.line-ends
  Rule: The type stays until the client changes it

    @id:ftp.type.switch-back
    Scenario: TYPE I after TYPE A
      Given the server has a file "a" holding "one\ntwo\r\n"
      And I send "TYPE A"
      And I send "TYPE I"
      When I download "a"
      Then I receive "one\ntwo\r\n"

    @id:ftp.type.outlasts-transfer @after:ftp.ascii.download
    Scenario: ASCII is still in force for a second download
      Given the server says that it is Unix
      And the server has a file "a" holding "one\n"
      And I send "TYPE A"
      And I download "a"
      Then the data matches /(?<end>\r?\n)/
      When I download "a"
      Then the data matches /\Aone{end}\z/

    @id:ftp.type.outlasts-listing
    Scenario: A listing, which is always text, does not change the type
      Given the server has a file "a" holding "one\ntwo\r\n"
      And I send "TYPE I"
      And I fetch "LIST"
      When I download "a"
      Then I receive "one\ntwo\r\n"

    @id:ftp.type.outlasts-cwd @rfc959:4.1.1
    Scenario: Changing directory does not change the type
      Given the server has a directory "sub"
      And the server has a file "sub/a" holding "one\ntwo\r\n"
      And I send "TYPE I"
      And I send "CWD sub"
      When I download "a"
      Then I receive "one\ntwo\r\n"

    @id:ftp.rein.type @after:ftp.rein.login @after:ftp.ascii.default @rfc959:4.1.1
    Scenario: REIN puts the type back to ASCII
      Given the server supports REIN
      And the server says that it is Unix
      And I am logged in without TLS
      And the server has a file "text" holding "one\n"
      And I send "TYPE A"
      And I download "text"
      Then the data matches /(?<end>\r?\n)/
      When I send "TYPE I"
      And I send "REIN"
      Then the server accepts it
      When I log in
      Then the server accepts it
      When I return to my directory
      And I download "text"
      Then the data matches /\Aone{end}\z/
