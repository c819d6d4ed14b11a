@telnet @in-process @rfc854:options @must
Feature: telnet and telnetd
  telnetd starts with the network and gives root the machine's shell. Each end agrees to the options that it has, and refuses the rest.

  Rule: telnetd

    Background:
      Given the machine boots with "net=ne0"

    @id:telnet.inbound @elks:networking
    Scenario: A user logs in and runs ps, and sees each key once
      Given the variable TERM is "VT100"
      And I am at a terminal
      When I type "telnet 10.0.2.15\nroot\necho $TERM; ps\nexit\n"
      Then it says "login: root\n# echo $TERM; ps\nvt100\n"
      And the output matches / p0 root +R .* ps\n# exit\nConnection closed\n# \z/

    @id:telnet.keys
    Scenario Outline: A key has its effect at the far end (<case>)
      Given I am at a terminal
      When I type "telnet 10.0.2.15\nroot\n<keys>"
      Then it says "<text>"

      Examples:
        | case      | keys                     | text                          |
        | interrupt | sleep 99\n\\x03echo $?\n | ^C\n# echo $?\n130            |
        | escape    | \\x1Dpwd\n               | Connection closed\n# pwd\n/\n |
        | iac       | echo \\xFF \| hd\n       | 000000: ff 0a                 |
        | stop      | net stop\n               | Connection closed             |

    @id:telnet.hang-up
    Scenario: A disconnect kills what the session had started
      When I run "telnet 10.0.2.15" with the input "root\nsleep 999\n"
      Then it says "sleep 999"
      When I type "sleep 2; ps\n"
      Then the output matches /^.* telnetd\n.* ftpd -d\n.*sh\n.* ps$/

    @id:telnet.terminals
    Scenario: There are four pseudo-terminals
      When I type "telnet localhost\nroot\ntelnet localhost\nroot\ntelnet localhost\nroot\ntelnet localhost\nroot\ntelnet localhost\n"
      Then it says "all pseudo-terminals are in use"

    @id:telnet.server
    Scenario Outline: It answers as the RFCs say (<case>)
      When I send port 23 the bytes "<sent>root\r\necho ab<command>c\r\0exit\r\n"
      Then the output matches /<pattern>/

      Examples:
        | case          | sent                                          | command    | pattern                                                                                        |
        | opening       |                                               |            | \\A\\uDCFF\\uDCFB\\x03\\uDCFF\\uDCFD\\x03\\uDCFF\\uDCFB\\0\\uDCFF\\uDCFD\\0\\uDCFF\\uDCFB\\x01 |
        | refusal       | \\xFF\\xFD\\x22\\xFF\\xFB\\x1F                |            | \\uDCFF\\uDCFC"\\uDCFF\\uDCFE\\x1F                                                             |
        | no-loop       | \\xFF\\xFD\\x01\\xFF\\xFD\\x01\\xFF\\xFE\\x22 |            | \\uDCFD\\x18[^\\uDCFF]*abc[^\\uDCFF]*\\z                                                       |
        | terminal-type | \\xFF\\xFB\\x18                               |            | \\uDCFF\\uDCFA\\x18\\x01\\uDCFF\\uDCF0                                                         |
        | erase         |                                               | \\xFF\\xF7 | [\\n ]ac\\r                                                                                    |
        | are-you-there | \\xFF\\xF6                                    |            | \\[Yes\\]                                                                                      |
        | wrong-name    | admin\\r\n                                    |            | Login incorrect                                                                                |

  Rule: telnet

    @id:telnet.outbound @elks:networking
    Scenario: One machine logs in to another
      Given the second machine boots with "LOCALIP=10.0.2.16 net=ne0"
      And the machine boots with "net=ne0"
      When I type "telnet elks16\nroot\nnet show\n"
      Then it says "Connecting to elks16 (10.0.2.16:23)\nConnected\n"
      And it says "ip 10.0.2.16 gateway"

    @id:telnet.plain
    Scenario: It starts no negotiation, ends lines in CR LF, and shows only data
      Given a server on port 23 answers "a\xFF\xFF\r\0b\xFF\xFA\x20junk\xFF\xF0\xFF\xF1c" and hangs up
      When I run "telnet 10.0.2.15" with the input "hello\n"
      Then the last request matched /\Ahello\r\n\z/
      And it prints "a\xFF\rbc"

    @id:telnet.refused
    Scenario: A refused connection is named
      When I run "telnet 10.0.2.15"
      Then it fails with "telnet: 10.0.2.15: Connection refused"
