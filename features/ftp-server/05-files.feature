@ftp-server @rfc959:4.1.3 @must @harm:data-loss
Feature: Storing and fetching files
  In image type a file comes back exactly as it was stored, whatever its size and however it was cut up on the way.

  Background:
    Given I am logged in

  Rule: What is stored can be fetched

    @id:ftp.stor.new @basic @elks:ftp-server @rfc959:4.1.3
    Scenario: STOR creates a file
      STOR of a new name must create a file that holds exactly the data that was sent.

      When I upload "hello, world" as "a.txt"
      Then it succeeds unless policy forbids it
      And the server has a file "a.txt" holding "hello, world"

    @id:ftp.retr.file @basic @after:ftp.stor.new @elks:ftp-server @rfc959:4.1.3
    Scenario: RETR sends a file
      RETR must send an exact copy of the named file.

      Given the server has a file "a.txt" holding "hello, world"
      When I download "a.txt"
      Then it succeeds unless policy forbids it
      And I receive "hello, world"

  @after:ftp.stor.new @after:ftp.retr.file
  Rule: A session can do one transfer after another

    @id:ftp.second.upload @basic
    Scenario: A session's second upload is stored like its first
      STOR must create a file that holds exactly the data that was sent, also if the session has uploaded another file before.

      When I upload "the first upload" as "a"
      And I upload "the second upload of the session" as "b"
      Then it succeeds
      When I start a new session
      Then the server has a file "b" holding "the second upload of the session"

    @id:ftp.second.download @basic
    Scenario: A session's second download is sent like its first
      RETR must send an exact copy of the named file, also if the session has downloaded another file before.

      Given the server has a file "a" holding "the first download"
      And the server has a file "b" holding "the second download of the session"
      When I start a new session
      And I download "a"
      And I download "b"
      Then I receive "the second download of the session"

    @id:ftp.second.upload-after-download @basic
    Scenario: An upload works after a download in the same session
      STOR must create a file that holds exactly the data that was sent, also if the session has downloaded a file before.

      Given the server has a file "a" holding "downloaded first"
      When I start a new session
      And I download "a"
      And I upload "uploaded after a download" as "b"
      Then it succeeds
      When I start a new session
      Then the server has a file "b" holding "uploaded after a download"

    @id:ftp.second.download-after-upload @basic
    Scenario: A download works after an upload in the same session
      RETR must send an exact copy of the named file, also if the session has uploaded a file before.

      Given the server has a file "a" holding "downloaded after an upload"
      When I start a new session
      And I upload "uploaded first" as "b"
      And I download "a"
      Then I receive "downloaded after an upload"

  @after:ftp.stor.new @after:ftp.retr.file
  Rule: A transfer is announced and then concluded

    @id:ftp.stor.replies @rfc959:5.4 @harm:breaks-clients
    Scenario: An upload is announced with 1xx and concluded with 2xx
      A server must answer an upload with 125 or 150 before the data, and with a positive reply such as 226 after it.

      When I start "STOR a"
      Then the preliminary reply is 125 or 150
      When I write "some data" to the data connection
      Then the transfer ends with 226 or 250

    @id:ftp.retr.replies @rfc959:5.4 @harm:breaks-clients
    Scenario: A download is announced with 1xx and concluded with 2xx
      A server must answer a download with 125 or 150 before the data, and with a positive reply such as 226 after it.

      Given the server has a file "a" holding "some data"
      When I start "RETR a"
      Then the preliminary reply is 125 or 150
      And the transfer ends with 226 or 250

    @id:ftp.retr.announced-size @interop @harm:breaks-clients
    Scenario: A size in the 150 reply is the true one
      Clients such as curl read the size in the 150 reply, and stop early or report a broken download if it is wrong.

      Given the server has a file "a" holding 1234 random bytes
      When I download "a"
      Then the preliminary reply shows no size other than the true 1234 bytes: /\((?!1234 )\d+ bytes\)/

    @id:ftp.stor.waits @rfc959:3.4.1
    Scenario: An upload is not declared complete while its data connection is open
      In stream mode a file ends only when the sender closes the data connection, so a server must keep reading through a pause.

      When I start "STOR a"
      And I write "first half, " to the data connection
      And I wait 600 ms
      Then the transfer has not ended
      When I write "second half" to the data connection
      And I finish the transfer
      Then it succeeds
      And the server has a file "a" holding "first half, second half"

  @after:ftp.stor.new @after:ftp.retr.file
  Rule: Every byte survives

    @id:ftp.binary.every-byte @elks:ftp-server @rfc959:3.1.1.3
    Scenario: All 256 byte values survive in image type
      In image type a server must store and return every byte unchanged, whatever its value.

      When I upload every byte value + every byte value as "a.bin"
      Then it succeeds
      And the server has a file "a.bin" holding every byte value + every byte value

    @id:ftp.binary.line-ends @after:ftp.binary.every-byte @rfc959:3.1.1.3
    Scenario: Line ends are not touched, even in a file that is named like text
      In image type a server must not convert line ends or stop at Ctrl-Z, whatever the file is called.

      When I upload "lf\ncrlf\r\ncr\rcrcrlf\r\r\n\x1Aafter" as "a.txt"
      Then it succeeds
      And the server has a file "a.txt" holding "lf\ncrlf\r\ncr\rcrcrlf\r\r\n\x1Aafter"

    @id:ftp.binary.runs @after:ftp.binary.every-byte @rfc959:3.4.1
    Scenario: Runs of 0xFF and trailing zeros are data like any other
      In stream mode with file structure no byte is an escape or padding, so a server must keep 0xFF and trailing zeros as they are.

      When I upload 600 times "\xFF" + "\xFF\x01\xFF\x02" + 9000 times "\0" as "a.bin"
      Then it succeeds
      And the server has a file "a.bin" holding 600 times "\xFF" + "\xFF\x01\xFF\x02" + 9000 times "\0"

    @id:ftp.stor.empty @harm:hang
    Scenario: An empty file is stored
      A server must take a data connection that closes without any data as a complete upload of an empty file.

      When I upload "" as "empty"
      Then it succeeds

    @id:ftp.retr.empty @after:ftp.stor.empty @harm:hang
    Scenario: An empty file is fetched
      A server must send an empty file like any other: it closes the data connection and reports success.

      Given the server has a file "empty" holding ""
      When I download "empty"
      Then I receive ""

    @id:ftp.size-edge @after:ftp.binary.every-byte
    Scenario Outline: A file of <size> bytes, at the edge of a common buffer, comes back whole
      A server must store and return every byte of a file, whether or not its length fits the server's buffers evenly.

      When I upload <size> random bytes as "a.bin"
      Then it succeeds
      And the server has a file "a.bin" holding <size> random bytes

      Examples:
        | size    |
        | 1       |
        | 512     |
        | 1024    |
        | 1461    |
        | 4095    |
        | 4096    |
        | 8193    |
        | 32768   |
        | 65535   |
        | 65536   |
        | 65537   |
        | 131072  |
        | 1048577 |

    @id:ftp.large @after:ftp.binary.every-byte @after:ftp.size-edge.1048577
    Scenario: A file larger than the socket buffers comes back whole
      A server must store and return every byte of a file, even one that takes many reads and writes.

      When I upload 5 MiB of random bytes + "end" as "a.bin"
      Then it succeeds
      And the server has a file "a.bin" holding 5 MiB of random bytes + "end"

    @id:ftp.huge.round-trip @slow @after:ftp.large
    Scenario: A file of more than 4 GiB comes back whole
      A server that accepts a file of more than 4 GiB must store and return all of it.

      When I upload 4 GiB of random bytes + "past the 32-bit limit" as "a.bin"
      Then it succeeds
      And the server has a file "a.bin" holding 4 GiB of random bytes + "past the 32-bit limit"

  @after:ftp.stor.new @after:ftp.retr.file @after:ftp.binary.every-byte
  Rule: The pace does not matter

    @id:ftp.pace.dribble @after:ftp.stor.waits
    Scenario: An upload that arrives a byte at a time is stored whole
      A server must store all the data of an upload, however small the pieces in which it arrives.

      Given I move data in pieces of 1 byte, 2 ms apart
      When I upload 24 random bytes as "a"
      Then it succeeds
      And the server has a file "a" holding 24 random bytes

    @id:ftp.pace.short-reads @after:ftp.stor.waits @after:ftp.pace.dribble
    Scenario: An upload in pieces that fill no buffer is stored whole
      A server must store all the data of an upload. A read that does not fill its buffer is not the end of the file.

      Given I move data in pieces of 1499 bytes, 1 ms apart
      When I upload 30000 random bytes as "a"
      Then it succeeds
      And the server has a file "a" holding 30000 random bytes

    @id:ftp.pace.late-start @after:ftp.stor.waits
    Scenario: An upload whose first byte is slow to come is stored whole
      A server must wait for the data of an upload. A data connection that is still silent is not an empty file.

      When I start "STOR a"
      And I wait 150 ms
      And I write "worth the wait" to the data connection
      And I finish the transfer
      Then it succeeds
      And the server has a file "a" holding "worth the wait"

    @id:ftp.pace.stalled-reader @after:ftp.large
    Scenario: A download is complete although its reader stalls
      A server must send all of a file, even if the client stops reading for a moment and the server's writes come up short.

      Given the server has a file "a" holding 5 MiB of random bytes
      When I start "RETR a"
      And I wait 150 ms
      And I finish the transfer
      Then I receive 5 MiB of random bytes

    @id:ftp.pace.slow-reader
    Scenario: A download is complete although it is read slowly
      A server must let all of a file reach a slow client, and not discard what is still on its way when it closes the connection.

      Given the server has a file "a" holding 40000 random bytes
      And I move data in pieces of 2000 bytes, 2 ms apart
      When I download "a"
      Then I receive 40000 random bytes

    @id:ftp.pace.long-pause @slow @after:ftp.stor.waits @should @rfc1123:4.1.3.2
    Scenario: An upload survives a pause of half a minute
      A server should not count a running transfer as idleness, and by default should wait five minutes before it gives up on a client.

      When I start "STOR a"
      And I write "before, " to the data connection
      And I wait 30 seconds
      And I write "after" to the data connection
      And I finish the transfer
      Then it succeeds
      And the server has a file "a" holding "before, after"

    @id:ftp.pace.lossy-link @in-process @rfc959:3.5
    Scenario: A file survives a link that loses, repeats, reorders and corrupts frames
      FTP leaves damage on the way for TCP to repair, so a file must arrive unchanged over a bad link.

      Given the link loses 5% of the frames
      And the link duplicates 3% of the frames
      And the link reorders 5% of the frames
      And the link corrupts 2% of the frames
      And the link delays every frame by 5 ms
      When I upload 300000 random bytes as "a.bin"
      Then it succeeds
      And the server has a file "a.bin" holding 300000 random bytes
      And the link has mishandled at least 50 frames

  @after:ftp.stor.new @after:ftp.retr.file
  Rule: STOR replaces a file and RETR leaves it alone

    @id:ftp.stor.replace
    Scenario: A shorter file leaves nothing of the old one
      STOR of an existing name must replace the whole content of the file, so that no end of the old one remains.

      Given the server has a file "a" holding "the old and longer content"
      When I upload "new" as "a"
      Then it succeeds unless policy forbids it
      And the server has a file "a" holding "new"

    @id:ftp.stor.replace-longer @after:ftp.stor.replace
    Scenario: A longer file replaces the old one in full
      STOR of an existing name must leave exactly the new data in the file, also if that is longer than the old.

      Given the server has a file "a" holding "old"
      When I upload "the new and longer content" as "a"
      Then the server accepts it
      And the server has a file "a" holding "the new and longer content"

    @id:ftp.stor.replace-empty @after:ftp.stor.replace @after:ftp.stor.empty @after:ftp.retr.empty
    Scenario: An empty upload empties the file
      STOR of an existing name must replace the content of the file even if the new content is empty.

      Given the server has a file "a" holding "old"
      When I upload "" as "a"
      Then the server accepts it
      And the server has a file "a" holding ""

    @id:ftp.retr.twice
    Scenario: A file can be fetched again
      RETR must leave the file as it was, so a second download brings the same data.

      Given the server has a file "a" holding "still here"
      And I download "a"
      When I download "a"
      Then I receive "still here"

    @id:ftp.retr.no-leftovers
    Scenario: A short file after a long one has nothing of the long one in it
      RETR must send the bytes of the named file and no others, whatever was transferred before.

      Given the server has a file "long" holding 3000 random bytes
      And the server has a file "short" holding "tiny"
      And I download "long"
      When I download "short"
      Then I receive "tiny"

    @id:ftp.stor.neighbours
    Scenario: Files whose names begin alike stay apart
      STOR must write only the file that it names, and not one whose name merely begins the same way.

      Given the server has a file "ab" holding "longer name"
      When I upload "shorter name" as "a"
      Then it succeeds
      And the server has a file "ab" holding "longer name"

    @id:ftp.stor.durable
    Scenario: A file that was acknowledged outlasts the session
      A positive final reply to STOR says that the file is stored, so it must be there even if the connection then breaks.

      When I upload 3000 random bytes as "a"
      Then it succeeds
      When I reset the control connection
      Then the server has a file "a" holding 3000 random bytes

  @after:ftp.stor.new @after:ftp.retr.file
  Rule: A transfer that cannot be done is refused

    @id:ftp.retr.missing @basic @elks:ftp-server @rfc959:5.4
    Scenario: RETR of a file that does not exist is refused
      A server must refuse RETR of a file that does not exist, normally with 550, and send no data.

      When I download "absent"
      Then the reply is 550 or 450
      And I receive no data

    @id:ftp.retr.missing-creates-nothing @after:ftp.retr.missing @harm:cosmetic
    Scenario: Asking for a missing file does not create it
      RETR must change nothing on the server, so asking for a missing file must not create it.

      Given the server has a file "other" holding "x"
      When I download "absent"
      And I fetch "LIST"
      Then the listing does not mention "absent"

    @id:ftp.retr.directory @after:ftp.retr.missing @interop @harm:breaks-clients
    Scenario: RETR of a directory is refused
      Browsers and mirroring clients try RETR to learn whether a name is a file. If it succeeds on a directory, they save that as a file.

      Given the server has a directory "sub"
      When I download "sub"
      Then it is refused

    @id:ftp.retr.after-refusal @after:ftp.retr.missing @harm:breaks-clients
    Scenario: A refusal does not spoil the next transfer
      A refused command has no effect, so a server must carry out the next download as usual.

      Given the server has a file "a" holding "fine"
      When I download "absent"
      And I download "a"
      Then I receive "fine"

    @id:ftp.stor.missing-directory
    Scenario: STOR into a missing directory is refused, or really stores the file
      A server may refuse a path whose directory is missing, or make the directory. If it reports success, the file must be there.

      When I upload "lost?" as "absent/a"
      Then it is refused, or else
      And the server has a file "absent/a" holding "lost?"

    @id:ftp.stor.over-directory @interop
    Scenario: STOR under the name of a directory is refused
      Clients expect a refusal if they upload to the name of a directory. Otherwise the upload or the directory's files are out of reach.

      Given the server has a directory "sub"
      And the server has a file "sub/a" holding "kept"
      When I upload "a file" as "sub"
      Then it is refused
      And the server has a file "sub/a" holding "kept"

    @id:ftp.no-name @after:ftp.retr.directory @interop @rfc959:5.3.1 @harm:breaks-clients
    Scenario Outline: <verb> without a name is refused
      A script with an empty variable sends a transfer command without a name. Unless it is refused, the mistake goes unnoticed.

      When I fetch "<verb>"
      Then it is refused

      Examples:
        | verb |
        | RETR |
        | STOR |

    @id:ftp.stor.broken-off @interop @rfc959:3.4.1
    Scenario: An upload that ends in a reset is not called complete
      A reset of the data connection means that the upload broke off. If it is reported as complete, a partial file passes for a whole one.

      When I start "STOR a"
      And I write 2000 random bytes to the data connection
      And I wait 30 ms
      And I reset the data connection
      And I finish the transfer
      Then it is refused

    @id:ftp.stor.disk-full @in-process @rfc959:4.2.1
    Scenario: A full disk is reported, and the old file is still whole
      A server that runs out of space must refuse the upload with 452 or 552. Ours also keeps the file that was to be replaced.

      Given our ftpd has a disk of 100 KiB
      And the server has a file "a" holding "the old content"
      When I upload 300 KiB of random bytes as "a"
      Then the reply is 452 or 552
      And the server has a file "a" holding "the old content"
