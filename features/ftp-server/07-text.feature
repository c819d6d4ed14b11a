@ftp-server @rfc959:3.1.1.1 @must @harm:data-loss @after:ftp.stor.new @after:ftp.retr.file @after:ftp.type.ascii
Feature: Text
  In ASCII type every line ends in one CRLF on the wire, however the server's own files end theirs. ASCII is the default.

  Background:
    Given I am logged in

  Rule: A download has one line end for each line

    Background:
      Given the server says that it is Unix

    @id:ftp.ascii.download @should
    Scenario: An ASCII download ends each line with CRLF
      In ASCII type a server should send each line end as CRLF. One that says UNIX but keeps its text files with CRLF can waive this.

      Given the server has a file "a" holding "one\ntwo\n"
      And I send "TYPE A"
      When I download "a"
      Then I receive "one\r\ntwo\r\n"

    @id:ftp.ascii.default @rfc959:5.1
    Scenario: A session starts in ASCII
      ASCII is the default type, so before any TYPE command a server must send a file just as it does after TYPE A.

      Given the server has a file "a" holding "one\n"
      And I send "TYPE A"
      And I download "a"
      Then the data shows a line end: /(?<end>\r?\n)/
      When I start a new session
      And I send no TYPE command
      And I download "a"
      Then the data shows the line with the same line end as in the first download in ASCII type: /\Aone{end}\z/

    @id:ftp.ascii.no-doubling @after:ftp.ascii.download @interop
    Scenario: A line that already ends in CRLF does not get a second CR
      Unix servers often hold text that came from Windows. If they add a CR to its CRLF, clients get a stray CR on every line.

      Given the server has a file "a" holding "one\r\ntwo\r\n"
      And I send "TYPE A"
      When I download "a"
      Then I receive "one\r\ntwo\r\n"

    @id:ftp.ascii.no-doubling-across-buffers @after:ftp.ascii.download @after:ftp.ascii.no-doubling @interop
    Scenario: A CRLF at the edge of a buffer does not get a second CR
      A server that forgets a CR between two reads of a file with CRLF line ends sends stray CRs at scattered places in the text.

      Given the server has a file "a" holding "x" + 40000 times "\r\n"
      And I send "TYPE A"
      When I download "a"
      Then I receive "x" + 40000 times "\r\n"

    @id:ftp.ascii.blank-lines @after:ftp.ascii.download
    Scenario: Empty lines, at the start too, are kept
      In ASCII type a server may change only the form of the line ends, so it must send every empty line.

      Given the server has a file "a" holding "\n\none\n\n\ntwo\n\n"
      And I send "TYPE A"
      When I download "a"
      Then the data shows both lines of text and all five empty lines: /\A(\r?\n)\1one\1\1\1two\1\1\z/

    @id:ftp.ascii.last-line @after:ftp.ascii.download
    Scenario: A last line without a line end is not lost
      In ASCII type a server must send all of the text, also a last line that has no line end.

      Given the server has a file "a" holding "one\ntwo"
      And I send "TYPE A"
      When I download "a"
      Then the data shows both lines of the text: /\Aone\r?\ntwo(\r?\n)?\z/

    @id:ftp.ascii.doubles-in-size @after:ftp.ascii.download
    Scenario: A file of nothing but line ends is sent in full
      In ASCII type a server must send every line end of a file, even if converting them makes the data twice as long.

      Given the server has a file "a" holding 70000 times "\n"
      And I send "TYPE A"
      When I download "a"
      Then the data shows exactly 70000 line ends of one kind: /\A(\n{70000}|(?:\r\n){70000})\z/

    @id:ftp.ascii.non-print-data @after:ftp.ascii.download @after:ftp.type.non-print
    Scenario: TYPE A N converts as TYPE A does
      Non-print is the default format, so after TYPE A N a server must send a file just as it does after TYPE A.

      Given the server has a file "a" holding "one\n"
      And I send "TYPE A"
      And I download "a"
      Then the data shows a line end: /(?<end>\r?\n)/
      When I send "TYPE I"
      And I send "TYPE A N"
      Then the server accepts it
      When I download "a"
      Then the data shows the line with the same line end as in the first download in ASCII type: /\Aone{end}\z/

  Rule: Text comes back as it was sent

    @id:ftp.ascii.round-trip @rfc959:3.1.2
    Scenario: Lines of text come back unchanged
      A file that is stored and fetched with the same settings must come back the same, in ASCII type too.

      Given I send "TYPE A"
      When I upload "one\r\ntwo\r\n" as "a"
      Then it succeeds
      When I download "a"
      Then I receive "one\r\ntwo\r\n"

    @id:ftp.ascii.spaces @after:ftp.ascii.round-trip @after:ftp.ascii.download @rfc959:3.1.2
    Scenario: Spaces and tabs at the ends of lines are kept
      Text that is stored and fetched in ASCII type must come back the same, with the spaces and tabs at either end of each line.

      Given the server says that it is Unix
      And I send "TYPE A"
      And I upload "  indented \r\n\ttabbed\t\r\n" as "a"
      When I download "a"
      Then I receive "  indented \r\n\ttabbed\t\r\n"

    @id:ftp.ascii.long-line @after:ftp.ascii.round-trip @after:ftp.ascii.download @rfc959:3.1.2
    Scenario: A line longer than any line buffer comes back whole
      Text that is stored and fetched in ASCII type must come back the same, however long its lines are.

      Given I send "TYPE A"
      And I upload 70000 times "x" + "\r\nnext\r\n" as "a"
      When I download "a"
      Then I receive 70000 times "x" + "\r\nnext\r\n"

    @id:ftp.ascii.eight-bit @after:ftp.ascii.round-trip @after:ftp.ascii.download @interop
    Scenario: Letters beyond ASCII survive in ASCII type
      People send UTF-8 and Latin-1 text in ASCII type all the time. A server that drops or changes bytes above 127 ruins it.

      Given I send "TYPE A"
      And I upload "blåbær \xE6\xF8\r\n" as "a"
      When I download "a"
      Then I receive "blåbær \xE6\xF8\r\n"

  Rule: An upload is stored with the server's own line ends

    Background:
      Given the server says that it is Unix
      And I send "TYPE A"

    @id:ftp.ascii.upload @after:ftp.ascii.download @after:ftp.ascii.round-trip @should
    Scenario: An ASCII upload to a Unix server is stored with LF
      A server should store text with its own line ends, which on Unix are LF. One that says UNIX but runs on Windows can waive this.

      When I upload "one\r\ntwo\r\n" as "a"
      Then it succeeds
      And the server has a file "a" holding "one\ntwo\n"

    @id:ftp.ascii.upload-split @after:ftp.stor.waits @after:ftp.ascii.upload @after:ftp.ascii.download @after:ftp.ascii.round-trip
    Scenario: A CR and its LF may arrive in different segments
      A server must store every CRLF of an ASCII upload as the same line end, even if the CR and the LF arrive separately.

      Given I move data in pieces of 4 bytes, 20 ms apart
      When I upload "one\r\nab\r\nend\r\n" as "a"
      Then it succeeds
      When I send "TYPE I"
      And I download "a"
      Then the data shows the three lines with line ends of one kind: /\Aone(\r?\n)ab\1end\1\z/

    @id:ftp.ascii.upload-large @after:ftp.ascii.upload @after:ftp.ascii.upload-split @after:ftp.ascii.download @after:ftp.ascii.round-trip
    Scenario: A CR and its LF may fall on either side of any buffer's edge
      A server must store every CRLF of an ASCII upload as the same line end, wherever its buffers happen to end.

      When I upload "x" + 70000 times "\r\n" as "a"
      Then it succeeds
      When I send "TYPE I"
      And I download "a"
      Then the data shows an x and exactly 70000 line ends of one kind: /\Ax(\n{70000}|(?:\r\n){70000})\z/

    @id:ftp.ascii.upload-last-line @after:ftp.ascii.upload @after:ftp.ascii.download @after:ftp.ascii.round-trip @rfc959:3.1.2
    Scenario: A last line without a line end is stored
      A server must store all the text of an ASCII upload, also a last line that has no line end.

      When I upload "one\r\ntwo" as "a"
      Then it succeeds
      When I download "a"
      Then the data shows both lines of the text with CRLF between them: /\Aone\r\ntwo(\r\n)?\z/

  @rfc959:4.1.2 @after:ftp.binary.line-ends
  Rule: The type stays until the client changes it

    @id:ftp.type.switch-back
    Scenario: TYPE I ends the conversion that TYPE A began
      The last type that was set is the one in force, so after TYPE I a server must send files unchanged.

      Given the server has a file "a" holding "one\ntwo\r\n"
      And I send "TYPE A"
      And I send "TYPE I"
      When I download "a"
      Then I receive "one\ntwo\r\n"

    @id:ftp.type.outlasts-transfer @after:ftp.ascii.download
    Scenario: ASCII is still in force for a second download
      A server must remember the type until the client changes it, and not reset it after a transfer.

      Given the server says that it is Unix
      And the server has a file "a" holding "one\n"
      And I send "TYPE A"
      And I download "a"
      Then the data shows a line end: /(?<end>\r?\n)/
      When I download "a"
      Then the data shows the line with the same line end as in the first download in ASCII type: /\Aone{end}\z/

    @id:ftp.type.outlasts-listing
    Scenario: A listing, which is always text, does not change the type
      A server must remember the type until the client changes it, even though it sends a listing as text.

      Given the server has a file "a" holding "one\ntwo\r\n"
      And I send "TYPE I"
      And I fetch "LIST"
      When I download "a"
      Then I receive "one\ntwo\r\n"

    @id:ftp.type.outlasts-cwd @rfc959:4.1.1
    Scenario: Changing directory does not change the type
      CWD must leave the transfer settings as they were, the type among them.

      Given the server has a directory "sub"
      And the server has a file "sub/a" holding "one\ntwo\r\n"
      And I send "TYPE I"
      And I send "CWD sub"
      When I download "a"
      Then I receive "one\ntwo\r\n"

    @id:ftp.rein.type @after:ftp.rein.login @after:ftp.ascii.default @rfc959:4.1.1
    Scenario: REIN puts the type back to ASCII
      A server that accepts REIN must return every setting to its default, and the default type is ASCII.

      Given the server supports REIN
      And the server says that it is Unix
      And I am logged in without TLS
      And the server has a file "text" holding "one\n"
      And I send "TYPE A"
      And I download "text"
      Then the data shows a line end: /(?<end>\r?\n)/
      When I send "TYPE I"
      And I send "REIN"
      Then the server accepts it
      When I log in
      Then the server accepts it
      When I return to my directory
      And I download "text"
      Then the data shows the line with the same line end as in the first download in ASCII type: /\Aone{end}\z/
