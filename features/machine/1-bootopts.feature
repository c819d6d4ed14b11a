@machine @in-process @elks:bootopts @must
Feature: /bootopts configures the machine
  The kernel reads it once, at boot. A word with "=" that the kernel does not know becomes a variable, and any other goes to init.

  @id:bootopts.sample.elks
  Scenario: The ELKS guide's sample boots, and starts the network
    Given the machine has the card "ne1k@380"
    And the machine's file "/bootopts" holds:
      """
      ## boot options max size 511 bytes
      console=ttyS0,38400 debug net=ne0 3 # serial console, multiuser, networking
      #TZ=MDT7                # timezone
      #QEMU=1 net=ne0         # ftpd on QEMU
      HOSTNAME=elks1          # set network IP from /etc/hosts
      GATEWAY=10.0.2.2
      ne0=9,0x380,,0x80
      #wd0=11,0x320,0xCC00,0x80
      #3c0=15,0x300,,0x80
      #comirq=,,7,10
      #init=/bin/init 3 n     # multiuser serial no /etc/rc.d/rc.sys
      #init=/bin/sh           # singleuser shell
      #console=ttyS0,19200    # serial console
      #root=hda1 ro           # root hd partition 1, read-only
      """
    When the machine boots
    Then it says "a real kernel would ignore all of it above 511"
    And it says "eth: ne0 at 0x380, irq 9, (ne1k) MAC 00:1f:11:02:60:2d, flags 0x80\n"
    And it says "ktcp: ip 10.0.2.15, gateway 10.0.2.2"

  @id:bootopts.sample.tlvc @tlvc:bootopts
  Scenario: The TLVC guide's sample boots, with its own address and buffers
    Given the machine's file "/bootopts" holds:
      """
      ## boot options max size 511 bytes
      console=ttyS0,38400 debug net=ne0 3 # serial console, multiuser, networking
      #TZ=MDT7 # timezone
      #QEMU=1 # ftpd on QEMU
      HOSTNAME=tlvc1 # set network IP from /etc/hosts
      LOCALIP=10.0.2.16 # This machine's IP address
      GATEWAY=10.0.2.2
      ne0=9,0x380,,0x80
      #wd0=11,0x320,0xCC00,0x80
      #3c0=15,0x300,,0x80
      netbufs=2,1
      chs0=980,4,17
      #comirq=,,7,10
      #init=/bin/init 3 n # multiuser serial no /etc/rc.d/rc.sys
      #init=/bin/sh # singleuser shell
      #console=ttyS0,19200 # serial console
      #root=hda1 ro # root hd partition 1, read-only
      """
    When the machine boots
    Then it says "flags 0x80, bufs 2r/1t"
    And it says "ktcp: ip 10.0.2.16, gateway 10.0.2.2"

  @id:bootopts.saved
  Scenario Outline: However the file was saved, it means the same (<case>)
    Given the machine's file "/bootopts" holds "<text>"
    When the machine boots
    Then the output matches /\Aeth: ne0 at 0x380, irq 9, .*flags 0x80\n/

    Examples:
      | case | text                                   |
      | crlf | ##\\r\nne0=9,0x380\\r\n                |
      | bom  | \\xEF\\xBB\\xBF##\nne0=9,0x380         |
      | tabs | ##\n\\tne0=9,0x380\\t#\\tcard{600* }\n |

  @id:bootopts.no-header
  Scenario: A file without ## is used, with a warning
    Given the machine's file "/bootopts" holds "ne0=9"
    When the machine boots
    Then it says "Warning: /bootopts: it does not begin with ##, so a real kernel would ignore all of it\neth: ne0 at 0x300, irq 9"

  @id:bootopts.card
  Scenario Outline: A card's option is irq,port,ram,flags (<case>)
    When the machine boots with "<option>"
    Then the output matches /^eth: <line>/

    Examples:
      | case      | option           | line                                |
      | defaults  | ne0=5            | ne0 at 0x300, irq 5, .* flags 0x80$ |
      | bare-hex  | wd0=11,320,cc00  | wd0 at 0x320, irq 11, ram 0xcc00,   |
      | octal     | ne0=011,280,,020 | ne0 at 0x280, irq 9, .* flags 0x10$ |
      | empty     | ne0=9,280,,      | ne0 .* flags 0x0$                   |
      | last-wins | ne0=5 ne0=7      | ne0 at 0x300, irq 7,                |
      | el0       | el0=10           | 3c0 at 0x330, irq 10,               |

  @id:bootopts.mistakes
  Scenario Outline: A bad value is named with its line (<case>)
    When the machine boots with "# a comment\n<option>"
    Then it fails with "/bootopts:3: <option>: <problem>"

    Examples:
      | case    | option             | problem                                    |
      | irq     | ne0=16             | the IRQ is not a number from 0 to 15       |
      | port    | wd0=2,0xZ          | the port is not a number                   |
      | fields  | 3c0=1,2,3,4,5      | there are more than 4 fields               |
      | netbufs | netbufs=two        | a count of buffers is not a number         |
      | link    | net=eth0           | the link is ne0, wd0, 3c0, slip or cslip   |
      | address | LOCALIP=10.0.2.300 | this is neither an IPv4 address nor a name |
      | baud    | console=ttyS0,fast | the baud rate is not a number              |
      | quote   | A=\\"b             | a quote is not closed                      |

  @id:bootopts.effects
  Scenario Outline: An option shows in the running system (<case>)
    Given the machine boots with "<options>"
    When I type "<command>\n"
    Then it says "<text>"

    Examples:
      | case         | options                          | command            | text                                      |
      | variable     | TZ=MDT7 A=\\"b c\\" B=x#y # C=z  | echo $TZ/$A/$B/$C/ | MDT7/b c/x#y//                            |
      | init         | init=/bin/init 3 n               | ps                 | /bin/init 3 n\n                           |
      | no-rc        | net=ne0 n                        | netstat            | Network is down                           |
      | single-user  | init=/bin/sh                     | ps                 | 1     0    1 root                         |
      | console      | console=ttyS0                    | ps                 | /bin/getty /dev/tty1                      |
      | read-only    | root=hda1 ro                     | mkdir a            | Read-only file system                     |
      | localip      | LOCALIP=elks17 HOSTNAME=elks16   | net show           | ip 10.0.2.17 gateway 10.0.2.2             |
      | hostname     | HOSTNAME=elks16 GATEWAY=10.0.2.9 | net show           | ip 10.0.2.16 gateway 10.0.2.9             |
      | unknown-host | HOSTNAME=nobody                  | net show           | nobody is not in /etc/hosts\nip 10.0.2.15 |

  @id:bootopts.files
  Scenario Outline: <file> has its say
    Given the machine's file "/etc/<file>" holds "<text>"
    And the machine boots with "HOSTNAME=mine"
    When I type "<command>\n"
    Then it says "<result>"

    Examples:
      | file    | text                                         | command       | result                                 |
      | hosts   | # ours\\r\n10.0.2.77\\tother mine \\r\n      | net show      | ip 10.0.2.77                           |
      | profile | umask 022\nexport QEMU=1 # on\n              | echo is $QEMU | is 1                                   |
      | net.cfg | link=wd0\nmtu=\\"-m 1000\\"\nnetstart=ftpd\n | net start     | mtu 1000\nStarting daemons 'ftpd -d'\n |
