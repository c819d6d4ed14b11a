using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Conformance.Drivers.Serial;

namespace Conformance.Apps.Machine;

/// <summary>What a driver is told of its card. A port of zero disables it.</summary>
internal sealed record CardOptions(int Irq, int Port, int Ram, int Flags)
{
    public const int Verbose = 0x80;
}

/// <summary>/bootopts: words for the kernel, variables for the programs, and arguments for init.</summary>
internal sealed partial class BootOptions
{
    public const int RealLimit = 511;
    private const int MaxIrq = 15,
        MaxBuffers = 255;

    private static readonly string[] Unmodelled = ["root", "bufs", "umb", "chs0", "chs1"];

    /// <param name="text">With LF line ends.</param>
    /// <exception cref="FormatException">The message starts with the line number.</exception>
    public BootOptions(string text)
    {
        var lines = text.TrimEnd().Split('\n').Select(line => line.Trim()).ToList();
        var size = lines.Sum(line => Encoding.UTF8.GetByteCount(line) + 1);
        if (!lines[0].StartsWith("##", StringComparison.Ordinal))
            Warnings.Add("it does not begin with ##, so a real kernel would ignore all of it");
        if (size > RealLimit)
            Warnings.Add($"it has {size} bytes, and a real kernel would ignore all of it above {RealLimit}");
        foreach (var (index, line) in lines.Index())
        {
            foreach (var word in Word().Matches(line).Select(match => match.Value).TakeWhile(word => word[0] != '#'))
            {
                try
                {
                    Apply(
                        word.Count(letter => letter == '"') % 2 == 0
                            ? word.Replace("\"", "", StringComparison.Ordinal)
                            : throw new FormatException("a quote is not closed")
                    );
                }
                catch (FormatException error)
                {
                    throw new FormatException($"{index + 1}: {word}: {error.Message}");
                }
            }
        }
    }

    public List<string> Warnings { get; } = [];

    /// <summary>By device, in the order of probing.</summary>
    public OrderedDictionary<string, CardOptions> Cards { get; } =
        new()
        {
            ["ne0"] = new(12, 0x300, 0, CardOptions.Verbose),
            ["wd0"] = new(2, 0x240, 0xCE00, CardOptions.Verbose),
            ["3c0"] = new(11, 0x330, 0, CardOptions.Verbose),
        };

    /// <summary>Null if netbufs= is absent.</summary>
    public (int Receive, int Transmit)? Buffers { get; private set; }

    public Dictionary<string, string> Variables { get; } = [];

    public string Init { get; private set; } = "/bin/init";

    public List<string> InitArguments { get; } = [];

    /// <summary>The console's device without "tty".</summary>
    public string Console { get; private set; } = "1";

    public int Baud { get; private set; } = SerialEnd.DefaultBaud;

    public bool IsReadOnly { get; private set; }

    public bool IsDebugging { get; private set; }

    /// <summary>The IRQs of the four serial ports. Zero is none.</summary>
    public int[] SerialIrqs { get; } = [4, 3, 0, 0];

    /// <summary>The TLVC guide calls the 3Com's driver el0.</summary>
    public static string DeviceOf(string name) => name == "el0" ? "3c0" : name;

    /// <summary>As strtol does: 0x is hex, and a leading 0 octal unless <paramref name="isHex"/>. An empty field is zero.</summary>
    private static int Number(string text, string what, int most, bool isHex = false)
    {
        var (digits, radix) = text is ['0', 'x' or 'X', _, ..]
            ? (text[2..], 16)
            : (
                text,
                isHex ? 16
                : text is ['0', ..] ? 8
                : 10
            );
        var value = 0;
        foreach (var letter in digits)
        {
            var digit = char.IsAsciiHexDigit(letter) ? int.Parse($"{letter}", NumberStyles.HexNumber, CultureInfo.InvariantCulture) : radix;
            if (digit >= radix || (value = value * radix + digit) > most)
                throw new FormatException($"{what} is not a number from 0 to {(isHex ? $"0x{most:x}" : most)}");
        }
        return value;
    }

    private static string[] Fields(string value, int most) =>
        value.Split(',') is var fields && fields.Length <= most ? fields : throw new FormatException($"there are more than {most} fields");

    private void Apply(string word)
    {
        if (word.Split('=', 2) is [var name, var value])
            Set(name, value);
        else if (word is "ro" or "rw")
            IsReadOnly = word == "ro";
        else if (word == "debug")
            IsDebugging = true;
        else
            InitArguments.Add(word);
    }

    private void Set(string name, string value)
    {
        if (Cards.TryGetValue(DeviceOf(name), out var card))
        {
            var fields = Fields(value, 4);
            int Field(int at, int usual, string what, int most, bool isHex) =>
                at < fields.Length ? Number(fields[at], what, most, isHex) : usual;
            Cards[DeviceOf(name)] = new(
                Field(0, card.Irq, "the IRQ", MaxIrq, false),
                Field(1, card.Port, "the port", ushort.MaxValue, true),
                Field(2, card.Ram, "the RAM segment", ushort.MaxValue, true),
                Field(3, card.Flags, "the flags field", byte.MaxValue, false)
            );
        }
        else if (name == "netbufs")
        {
            var counts = Array.ConvertAll(Fields(value, 2), field => Number(field, "a count of buffers", MaxBuffers));
            Buffers = (counts[0], counts.Length > 1 ? counts[1] : Hardware.UsualBuffers.Transmit);
        }
        else if (name == "comirq")
        {
            foreach (var (port, field) in Fields(value, SerialIrqs.Length).Index().Where(field => field.Item != ""))
                SerialIrqs[port] = Number(field, "an IRQ", MaxIrq);
        }
        else if (name == "console")
        {
            SetConsole(Fields(value, 2));
        }
        else if (name == "init")
        {
            Init = value is "/bin/init" or "/bin/sh" or "/bin/sash" ? value : throw new FormatException("init is /bin/init or /bin/sh");
        }
        else if (name is "net" or "NET")
        {
            Variables["net"] =
                Cards.ContainsKey(DeviceOf(value)) || value is "slip" or "cslip"
                    ? value
                    : throw new FormatException("the link is ne0, wd0, 3c0, slip or cslip");
        }
        else if (name is "LOCALIP" or "GATEWAY" or "NETMASK" && !HostsFile.IsNameOrAddress(value))
        {
            throw new FormatException("this is neither an IPv4 address nor a name");
        }
        else if (!Unmodelled.Contains(name))
        {
            Variables[name == "" ? throw new FormatException("the name is missing") : name] = value;
        }
    }

    private void SetConsole(string[] fields)
    {
        Console = ConsoleName().Match(fields[0]) is { Success: true } match
            ? match.Groups[1].Value
            : throw new FormatException("the console is tty1 to tty3, or ttyS0 to ttyS3");
        if (fields is [_, var speed])
        {
            Baud = SerialEnd.ParseBaud(speed)
                ?? throw new FormatException($"the baud rate is not a number from {SerialEnd.LeastBaud} to {SerialEnd.MostBaud}");
        }
    }

    [GeneratedRegex("""(?>[^\s"]|"[^"]*"?)+""")]
    private static partial Regex Word();

    [GeneratedRegex("^(?:/dev/)?tty([1-3]|S[0-3])$")]
    private static partial Regex ConsoleName();
}
