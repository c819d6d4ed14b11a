@ftp-server @rfc3659:5 @must @harm:data-loss @after:ftp.stor.new @after:ftp.retr.file
Feature: Restarting a transfer
  A client that lost its connection names the byte to carry on from. A server may refuse, but it must never start somewhere else.

  Background:
    Given I am logged in
    And the server supports REST

  Rule: A download resumes at the offset

    Background:
      Given the server has a file "digits" holding "0123456789"

    @id:ftp.rest.download @rfc3659:5.3
    Scenario: A download resumes at the offset
      A server that accepts REST must leave out exactly that many bytes from the start of the download that follows.

      When I send "REST 4"
      Then the server accepts it
      And the reply is 350
      When I download "digits"
      Then it succeeds unless policy forbids it
      And I receive "456789"

    @id:ftp.rest.advertised @after:ftp.rest.download @rfc3659:5.4 @harm:breaks-clients
    Scenario: A server that lists REST STREAM accepts an offset
      A server that lists REST STREAM in FEAT must accept REST with a number of bytes in stream mode.

      Given FEAT lists "REST STREAM"
      When I send "REST 4"
      Then it succeeds unless policy forbids it

    @id:ftp.rest.zero @after:ftp.rest.download @rfc3659:5.3
    Scenario: REST 0 takes back an earlier offset
      An offset of zero means no restart, so after REST 0 a server must send the whole file.

      When I send "REST 4"
      And I send "REST 0"
      Then the server accepts it
      When I download "digits"
      Then I receive "0123456789"

    @id:ftp.rest.latest @after:ftp.rest.download @rfc3659:5.3
    Scenario: Offsets do not add up
      The REST just before a transfer gives its offset, so a server must not add an earlier offset to it.

      When I send "REST 2"
      And I send "REST 7"
      Then the server accepts it
      When I download "digits"
      Then it succeeds unless policy forbids it
      And I receive "789"

    @id:ftp.rest.once @after:ftp.rest.download @rfc3659:5.3
    Scenario: The offset applies to one transfer
      REST applies only to the transfer that comes straight after it, so the next download must start at the beginning.

      When I send "REST 4"
      Then the server accepts it
      When I download "digits"
      Then the server accepts it
      When I download "digits"
      Then I receive "0123456789"

    @id:ftp.rest.not-for-next-upload @after:ftp.rest.download @after:ftp.rest.once @rfc3659:5.3
    Scenario: The offset of a download does not carry over to an upload
      REST applies only to the transfer that comes straight after it, so a later upload must be stored from the beginning.

      When I send "REST 4"
      Then the server accepts it
      When I download "digits"
      Then the server accepts it
      When I upload "fresh" as "new"
      Then it succeeds
      And the server has a file "new" holding "fresh"

    @id:ftp.rest.at-end @after:ftp.rest.download @rfc3659:5.3
    Scenario: A download that resumes at the end sends nothing
      After REST with the length of the file, a server must send none of the file again.

      When I send "REST 10"
      Then the server accepts it
      When I download "digits"
      Then I receive no data

    @id:ftp.rest.past-end @after:ftp.rest.download @rfc3659:5.3
    Scenario: A download that resumes past the end is refused or empty
      REST says how many bytes to leave out, so with an offset beyond the end of the file a server must send no data.

      When I send "REST 11"
      Then the server accepts it
      When I download "digits"
      Then I receive no data

    @id:ftp.rest.past-32-bits @after:ftp.rest.download @after:ftp.rest.past-end @rfc3659:5.3
    Scenario: An offset of more than 4 GiB does not wrap around
      A server that accepts an offset of more than 32 bits must use all of it, and not resume at its lower bits.

      When I send "REST 4294967300"
      Then the server accepts it
      When I download "digits"
      Then I receive no data

    @id:ftp.rest.decimal @after:ftp.rest.download @rfc3659:5.3
    Scenario: A leading zero does not make the offset octal
      The offset of REST is a decimal number, so a server that accepts 09 must resume at byte 9.

      When I send "REST 09"
      Then the server accepts it
      When I download "digits"
      Then it succeeds unless policy forbids it
      And I receive "9"

    @id:ftp.rest.active @after:ftp.rest.download @after:ftp.port.reply @after:ftp.port.download @rfc3659:5.3
    Scenario: A download resumes at the offset in active mode
      A server that accepts REST must leave out that many bytes of the download, whichever side opens the data connection.

      Given the server supports PORT
      And I use PORT for data connections
      When I send "REST 4"
      Then the server accepts it
      When I download "digits"
      Then it succeeds unless policy forbids it
      And I receive "456789"

  Rule: The offset counts the bytes on the wire

    @id:ftp.rest.download-large @after:ftp.rest.download @after:ftp.binary.every-byte @rfc3659:5.3
    Scenario: A download resumes far into a binary file
      A server that accepts REST must resume at exactly that byte, however far into the file it lies.

      Given the server has a file "a" holding 100000 random bytes
      When I send "REST 70001"
      Then the server accepts it
      When I download "a"
      Then it succeeds unless policy forbids it
      And I receive 29999 random bytes from offset 70001

    @id:ftp.rest.text @waived-as-warning @after:ftp.rest.download @after:ftp.ascii.round-trip @after:ftp.ascii.download @rfc3659:5.1
    Scenario: The offset of an ASCII download counts the CRs
      The offset of REST counts bytes as they are sent, so a server that resumes in ASCII type must count two for each line end.

      Given I send "TYPE A"
      And I upload "one\r\ntwo\r\nthree\r\n" as "a"
      When I send "REST 10"
      Then the server accepts it
      When I download "a"
      Then the server accepts it
      And I receive "three\r\n"

    @id:ftp.huge.resume @slow @after:ftp.rest.download @after:ftp.huge.round-trip @rfc3659:5.3
    Scenario: A download resumes past 4 GiB
      A server that accepts REST must resume at exactly that byte, also beyond the first 4 GiB of a file.

      Given the server has a file "a" holding 4 GiB of random bytes + "past the 32-bit limit"
      When I send "REST 4294967305"
      Then the server accepts it
      When I download "a"
      Then it succeeds unless policy forbids it
      And I receive "32-bit limit"

  Rule: An upload resumes at the offset

    @id:ftp.rest.upload @rfc3659:5.3
    Scenario: A resumed upload keeps what was there and adds the rest
      A server that accepts STOR after REST must keep the file up to the offset and write the data from there on.

      Given the server has a file "a" holding "01234"
      When I send "REST 5"
      Then the server accepts it
      When I upload "56789" as "a"
      Then the server accepts it
      And the server has a file "a" holding "0123456789"

    @id:ftp.rest.upload-refused @after:ftp.rest.upload @rfc959:4.2
    Scenario: Whether or not the server resumes uploads, the first part is not destroyed
      After REST, a server must either resume the upload or refuse it. Neither may destroy the part of the file before the offset.

      Given the server has a file "a" holding "01234"
      When I send "REST 5"
      Then the server accepts it
      When I upload "56789" as "a"
      And I send "REST 0"
      And I download "a"
      Then the data shows the file's first five bytes, 01234, at its start: /\A01234/

    @id:ftp.rest.upload-large @after:ftp.rest.upload @after:ftp.binary.every-byte @rfc3659:5.3
    Scenario: An upload resumes far into a binary file
      A server that accepts STOR after REST must write the data at exactly that offset, however far into the file it lies.

      Given the server has a file "a" holding 70001 random bytes
      And I send "REST 70001"
      When I upload 29999 random bytes from offset 70001 as "a"
      Then the server accepts it
      And the server has a file "a" holding 100000 random bytes

    @id:ftp.rest.upload-overlap @after:ftp.rest.upload @interop @rfc3659:5.3
    Scenario: A client that resends the last few bytes, to be safe, does not get them twice
      Some clients resume an upload a little before the end of what arrived. A server that simply appends gives them a corrupt file.

      Given the server has a file "a" holding "012345"
      And I send "REST 4"
      When I upload "456789" as "a"
      Then the server accepts it
      And the server has a file "a" holding "0123456789"

    @id:ftp.rest.upload-once @after:ftp.rest.once @after:ftp.rest.upload @after:ftp.stor.replace @rfc3659:5.3
    Scenario: The next upload starts at the beginning again
      REST applies only to the transfer that comes straight after it, so the upload after a resumed one must start at the beginning.

      Given the server has a file "a" holding "01234"
      And I send "REST 5"
      When I upload "56789" as "a"
      Then the server accepts it
      When I upload "new" as "b"
      Then it succeeds
      And the server has a file "b" holding "new"

    @id:ftp.rest.append @after:ftp.rest.upload @after:ftp.appe.existing @rfc3659:5.3
    Scenario: APPE after REST, where it is allowed, does what STOR would
      A server that allows APPE after REST must write the data at the offset, exactly as it does for STOR.

      Given the server supports APPE
      And the server has a file "a" holding "01234"
      And I send "REST 5"
      When I upload "56789" with "APPE a"
      Then the server accepts it
      And the server has a file "a" holding "0123456789"

  @rfc3659:5.3 @harm:breaks-clients
  Rule: The offset is a decimal number

    @id:ftp.rest.answered @rfc959:4.2 @harm:hang
    Scenario: REST with an offset that is not a number is answered
      A server must answer every command, also a REST whose argument it cannot read.

      When I send "REST abc"
      Then the reply is 3xx, 4xx or 5xx

    @id:ftp.rest.malformed @after:ftp.rest.answered @should
    Scenario Outline: A malformed offset (<what>) is refused
      In stream mode the argument of REST is one or more digits, and a server should refuse anything else.

      When I send "REST<argument>"
      Then it is refused

      Examples:
        | what     | argument |
        | letters  | \x20abc  |
        | negative | \x20-1   |
        | nothing  |          |
