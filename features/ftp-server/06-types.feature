@ftp-server @rfc959:4.1.2 @must @harm:breaks-clients
Feature: Type, structure and mode
  Three settings say how a file looks on the wire. A server need not have every value, but it must not accept one and then
  ignore it.

  Background:
    Given I am logged in

  Rule: The values that every server has are accepted

    @id:ftp.type.image @basic @elks:ftp-server @rfc1123:4.1.2.13
    Scenario: TYPE I is accepted
      Every server must support image type.

      When I send "TYPE I"
      Then the reply is 200

    @id:ftp.type.ascii @basic @elks:ftp-server @rfc959:5.1
    Scenario: TYPE A is accepted
      Every server must support ASCII type.

      When I send "TYPE A"
      Then the reply is 200

    @id:ftp.type.non-print @after:ftp.type.ascii @rfc959:5.1
    Scenario: TYPE A N, which is the default spelt out, is accepted
      Every server must support ASCII type in the non-print format, which TYPE A N names in full.

      When I send "TYPE A N"
      Then the reply is 200

    @id:ftp.type.local-8 @rfc1123:4.1.2.1
    Scenario: TYPE L 8 is accepted
      Every server must support local type with bytes of 8 bits.

      When I send "TYPE L 8"
      Then the reply is 200

    @id:ftp.type.telnet @after:ftp.type.non-print @should @rfc1123:4.1.2.2 @harm:cosmetic
    Scenario: TYPE A T is accepted
      A server whose system has no separate format for printing should accept TYPE A T and treat it as TYPE A N.

      When I send "TYPE A T"
      Then it succeeds

    @id:ftp.mode.stream @basic @rfc959:5.1
    Scenario: MODE S is accepted
      Every server must have the MODE command and accept stream mode.

      When I send "MODE S"
      Then the reply is 200

    @id:ftp.stru.file @basic @rfc959:5.1
    Scenario: STRU F is accepted
      Every server must have the STRU command and accept file structure.

      When I send "STRU F"
      Then the reply is 200

    @id:ftp.case.parameter @after:ftp.type.image @after:ftp.mode.stream @after:ftp.stru.file @rfc959:5.3
    Scenario Outline: <command> is understood with its value in lower case
      A server must treat upper and lower case alike in the letters that name a type, a mode or a structure.

      When I send "<command>"
      Then it succeeds

      Examples:
        | command |
        | TYPE i  |
        | TYPE a  |
        | MODE s  |
        | STRU f  |

  @rfc959:5.3.2
  Rule: A value that no RFC defines is refused

    @id:ftp.parameter.unknown @basic @rfc959:5.4
    Scenario Outline: <verb> X is refused
      A positive reply says that the setting is now in force, so a server must refuse a type, mode or structure that does not exist.

      When I send "<verb> X"
      Then the reply is 500, 501, 502 or 504

      Examples:
        | verb |
        | TYPE |
        | MODE |
        | STRU |

    @id:ftp.parameter.missing @should @rfc1123:4.1.2.11 @harm:cosmetic
    Scenario Outline: <verb> without a value is refused
      TYPE, MODE and STRU each need a value, and a server should report a missing one as a syntax error.

      When I send "<verb>"
      Then it is refused

      Examples:
        | verb |
        | TYPE |
        | MODE |
        | STRU |

    @id:ftp.type.kept-on-refusal @after:ftp.parameter.unknown.type @after:ftp.binary.line-ends @rfc959:4.2 @harm:data-loss
    Scenario: A refused type changes nothing
      A refused command has no effect, so the type that was in force before a refused TYPE must stay in force.

      Given the server has a file "a" holding "one\ntwo\r\n"
      And I send "TYPE I"
      When I send "TYPE X"
      Then the server refuses it
      When I download "a"
      Then I receive "one\ntwo\r\n"

  @harm:data-loss @after:ftp.stor.new @after:ftp.retr.file
  Rule: A value that is accepted is honoured

    @id:ftp.type.local-8-data @after:ftp.type.local-8 @after:ftp.binary.every-byte @rfc1123:4.1.2.1
    Scenario: TYPE L 8 is the same as image
      On a machine with 8-bit bytes, a server that accepts TYPE L 8 must send files unchanged, as in image type.

      Given the server has a file "a" holding every byte value
      And I send "TYPE A"
      And I send "TYPE L 8"
      When I download "a"
      Then I receive every byte value

    @id:ftp.type.lower-case-data @after:ftp.case.parameter.type-i @after:ftp.binary.every-byte @rfc959:5.3
    Scenario: TYPE i really is image
      A server that accepts TYPE i must send files unchanged, just as after TYPE I.

      Given the server has a file "a" holding "one\ntwo\r\n"
      And I send "TYPE A"
      And I send "TYPE i"
      When I download "a"
      Then I receive "one\ntwo\r\n"

    @id:ftp.type.ebcdic @harm:breaks-clients @rfc959:3.1.1.2
    Scenario: TYPE E sends EBCDIC
      A server may refuse TYPE E. If it accepts it, it must send text in EBCDIC.

      Given I send "TYPE A"
      And I upload "ABC" as "a"
      When I send "TYPE E"
      Then the server accepts it
      When I download "a"
      Then the server accepts it
      And the data shows the letters ABC in EBCDIC: /^\uDCC1\uDCC2\uDCC3/

    @id:ftp.type.local-36 @interop @rfc959:3.1.1.4 @harm:cosmetic
    Scenario: TYPE L 36 is not taken for TYPE L 8
      A client that asks for 36-bit bytes unpacks the data that way, and gets nonsense from a server that agrees but ignores the size.

      Given the server has a file "a" holding "12345"
      When I send "TYPE L 36"
      Then the server accepts it
      When I download "a"
      Then the data shows no unpadded copy of the five 8-bit bytes: /^12345$/

    @id:ftp.mode.block @harm:breaks-clients @rfc959:3.4.2
    Scenario: MODE B sends blocks with headers
      A server may refuse MODE B. If it accepts it, it must put a header in front of each block of data.

      Given the server has a file "a" holding "0123456789"
      When I send "MODE B"
      Then the server accepts it
      When I start "RETR a"
      Then the server accepts it
      When I read 3 bytes of the data
      Then the data shows no file content in place of the first block header: /^012/

    @id:ftp.mode.compressed @harm:breaks-clients @after:ftp.mode.block @rfc959:3.4.3
    Scenario: MODE C sends counted strings
      A server may refuse MODE C. If it accepts it, it must send the data in the compressed format and not as a plain stream.

      Given the server has a file "a" holding "xyzxyzxyz"
      When I send "MODE C"
      Then the server accepts it
      When I start "RETR a"
      Then the server accepts it
      When I read 3 bytes of the data
      Then the data shows no file content in place of the first byte count: /^xyz/

    @id:ftp.stru.record @harm:breaks-clients @should @rfc1123:4.1.2.4
    Scenario: Records that are stored under STRU R come back as records
      A server that accepts STRU R should give back the same records that it was sent. Storing the bytes as they came is one way to do so.

      Given I send "TYPE A"
      When I send "STRU R"
      Then the server accepts it
      When I upload "one\xFF\x01two\xFF\x03" as "a"
      Then the server accepts it
      When I download "a"
      Then the data shows both records with their end marks: /\Aone *\uDCFF\x01two *\uDCFF(\x03|\x02|\x01\uDCFF\x02)\z/

    @id:ftp.stru.back-to-file @after:ftp.stru.record @after:ftp.stru.file @rfc959:4.1.2
    Scenario: STRU F and MODE S bring back plain bytes, whatever was tried before
      The last structure and mode that were set are the ones in force, so after STRU F and MODE S a server must send plain bytes.

      Given the server has a file "a" holding "one\ntwo\xFF"
      When I send "STRU R"
      And I send "MODE B"
      And I send "STRU F"
      And I send "MODE S"
      And I download "a"
      Then I receive "one\ntwo\xFF"

  Rule: Space need not be reserved

    @id:ftp.allo.accepted @should @rfc959:4.1.3 @harm:cosmetic
    Scenario: ALLO is accepted, if only as a NOOP
      A server that has no need to reserve space should accept ALLO and do nothing.

      When I send "ALLO 10"
      Then the reply is 200 or 202

    @id:ftp.allo.record @after:ftp.allo.accepted @should @rfc959:4.1.3 @harm:cosmetic
    Scenario: ALLO may also give a record size
      A server should accept ALLO with a record size after the letter R, even if it has no use for either number.

      When I send "ALLO 100 R 10"
      Then it succeeds

    @id:ftp.allo.no-padding @after:ftp.stor.new @rfc959:4.1.3 @harm:data-loss
    Scenario: Reserved space does not become part of the file
      ALLO only reserves space, so the file must hold just the data that the upload sent.

      When I send "ALLO 5000"
      Then the server accepts it
      When I upload "short" as "a"
      Then it succeeds
      And the server has a file "a" holding "short"
