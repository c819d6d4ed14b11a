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
    Scenario: From the middle
      When I send "REST 4"
      Then the server accepts it
      And the reply is 350
      When I download "digits"
      Then it succeeds unless policy forbids it
      And I receive "456789"

    @id:ftp.rest.advertised @after:ftp.rest.download @rfc3659:5.4 @harm:breaks-clients
    Scenario: new
      Given FEAT lists "REST STREAM"
      When I send "REST 4"
      Then it succeeds unless policy forbids it

    @id:ftp.rest.zero @after:ftp.rest.download @rfc3659:5.3
    Scenario: REST 0 takes back an earlier offset
      When I send "REST 4"
      And I send "REST 0"
      Then the server accepts it
      When I download "digits"
      Then I receive "0123456789"

    @id:ftp.rest.latest @after:ftp.rest.download @rfc3659:5.3
    Scenario: Offsets do not add up
      When I send "REST 2"
      And I send "REST 7"
      Then the server accepts it
      When I download "digits"
      Then it succeeds unless policy forbids it
      And I receive "789"

    @id:ftp.rest.once @after:ftp.rest.download @rfc3659:5.3
    Scenario: The offset applies to one transfer
      When I send "REST 4"
      Then the server accepts it
      When I download "digits"
      Then the server accepts it
      When I download "digits"
      Then I receive "0123456789"

    @id:ftp.rest.not-for-next-upload @after:ftp.rest.download @after:ftp.rest.once @rfc3659:5.3
    Scenario: It does not carry over to an upload either
      When I send "REST 4"
      Then the server accepts it
      When I download "digits"
      Then the server accepts it
      When I upload "fresh" as "new"
      Then it succeeds
      And the server has a file "new" holding "fresh"

    @id:ftp.rest.at-end @after:ftp.rest.download @rfc3659:5.3
    Scenario: At the end there is nothing left to send
      When I send "REST 10"
      Then the server accepts it
      When I download "digits"
      Then I receive no data

    @id:ftp.rest.past-end @after:ftp.rest.download @rfc3659:5.3
    Scenario: Past the end, the transfer is refused or empty
      When I send "REST 11"
      Then the server accepts it
      When I download "digits"
      Then I receive no data

    @id:ftp.rest.past-32-bits @after:ftp.rest.download @after:ftp.rest.past-end @rfc3659:5.3
    Scenario: An offset of more than 4 GiB does not wrap around
      When I send "REST 4294967300"
      Then the server accepts it
      When I download "digits"
      Then I receive no data

    @id:ftp.rest.decimal @after:ftp.rest.download @rfc3659:5.3
    Scenario: A leading zero does not make it octal
      When I send "REST 09"
      Then the server accepts it
      When I download "digits"
      Then it succeeds unless policy forbids it
      And I receive "9"

    @id:ftp.rest.active @after:ftp.rest.download @after:ftp.port.reply @after:ftp.port.download @rfc3659:5.3
    Scenario: In active mode
      Given the server supports PORT
      And I use PORT for data connections
      When I send "REST 4"
      Then the server accepts it
      When I download "digits"
      Then it succeeds unless policy forbids it
      And I receive "456789"

  Rule: The offset counts the bytes on the wire

    @id:ftp.rest.download-large @after:ftp.rest.download @after:ftp.binary.every-byte @rfc3659:5.3
    Scenario: Far into a binary file
      Given the server has a file "a" holding 100000 random bytes
      When I send "REST 70001"
      Then the server accepts it
      When I download "a"
      Then it succeeds unless policy forbids it
      And I receive 29999 random bytes from offset 70001

    @id:ftp.rest.text @after:ftp.rest.download @after:ftp.ascii.round-trip @after:ftp.ascii.download @rfc3659:5.3
    Scenario: In ASCII type, with their CRs, if the server restarts text at all
      Given I send "TYPE A"
      And I upload "one\r\ntwo\r\nthree\r\n" as "a"
      When I send "REST 10"
      Then the server accepts it
      When I download "a"
      Then the server accepts it
      And I receive "three\r\n"

    @id:ftp.huge.resume @slow @after:ftp.rest.download @after:ftp.huge.round-trip @rfc3659:5.3
    Scenario: Past 4 GiB in a file that is that large
      Given the server has a file "a" holding 4 GiB of random bytes + "past the 32-bit limit"
      When I send "REST 4294967305"
      Then the server accepts it
      When I download "a"
      Then it succeeds unless policy forbids it
      And I receive "32-bit limit"

  Rule: An upload resumes at the offset

    @id:ftp.rest.upload @rfc3659:5.3
    Scenario: What was there stays, and the rest follows
      Given the server has a file "a" holding "01234"
      When I send "REST 5"
      Then the server accepts it
      When I upload "56789" as "a"
      Then the server accepts it
      And the server has a file "a" holding "0123456789"

    @id:ftp.rest.upload-refused @after:ftp.rest.upload @rfc959:4.2
    Scenario: Whether or not the server resumes uploads, the first part is not destroyed
      Given the server has a file "a" holding "01234"
      When I send "REST 5"
      Then the server accepts it
      When I upload "56789" as "a"
      And I send "REST 0"
      And I download "a"
      Then the data matches /\A01234/

    @id:ftp.rest.upload-large @after:ftp.rest.upload @after:ftp.binary.every-byte @rfc3659:5.3
    Scenario: Far into a binary file
      Given the server has a file "a" holding 70001 random bytes
      And I send "REST 70001"
      When I upload 29999 random bytes from offset 70001 as "a"
      Then the server accepts it
      And the server has a file "a" holding 100000 random bytes

    @id:ftp.rest.upload-overlap @after:ftp.rest.upload @interop @rfc3659:5.3
    Scenario: A client that resends the last few bytes, to be safe, does not get them twice
      Given the server has a file "a" holding "012345"
      And I send "REST 4"
      When I upload "456789" as "a"
      Then the server accepts it
      And the server has a file "a" holding "0123456789"

    @id:ftp.rest.upload-once @after:ftp.rest.upload @after:ftp.stor.replace @rfc3659:5.3
    Scenario: The next upload starts at the beginning again
      Given the server has a file "a" holding "01234"
      And I send "REST 5"
      When I upload "56789" as "a"
      Then the server accepts it
      When I upload "new" as "b"
      Then it succeeds
      And the server has a file "b" holding "new"

    @id:ftp.rest.append @after:ftp.rest.upload @after:ftp.appe.existing @rfc3659:5.3
    Scenario: APPE after REST, where it is allowed, does what STOR would
      Given the server supports APPE
      And the server has a file "a" holding "01234"
      And I send "REST 5"
      When I upload "56789" with "APPE a"
      Then the server accepts it
      And the server has a file "a" holding "0123456789"

  @rfc3659:5.3 @harm:breaks-clients
  Rule: The offset is a decimal number

    @id:ftp.rest.answered @rfc959:4.2 @harm:hang
    Scenario: One that is not is answered all the same
      When I send "REST abc"
      Then the reply is 3xx, 4xx or 5xx

    @id:ftp.rest.malformed @after:ftp.rest.answered @should
    Scenario Outline: <what> is refused
      When I send "REST<argument>"
      Then it is refused

      Examples:
        | what     | argument |
        | letters  | \x20abc  |
        | negative | \x20-1   |
        | nothing  |          |
