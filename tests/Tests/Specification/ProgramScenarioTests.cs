using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Conformance.Apps.Ftp.Interpreter;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Machine;

namespace Conformance.Tests.Specification;

/// <summary>The scenarios about our own programs: what they cover of the manuals, and their golden transcripts.</summary>
internal sealed partial class ProgramScenarioTests
{
    private const string DragonFly =
        """
        ! $ account append ascii bell binary bye case cd cdup chmod close cr delete debug dir disconnect edit epsv4 exit ftp form get gate
        glob hash help idle lcd less lpwd ls macdef mdelete mdir mget mkdir mls mode modtime more mput msend newer nlist nmap ntrans open
        page passive preserve progress prompt proxy put pwd quit quote recv reget remotehelp rstatus rename reset restart restrict rmdir
        runique send sendport site size status struct sunique system tenex trace type umask user verbose ?
        """,
        OnlyNetkitAndSco = "qc ipany ipv4 ipv6 remotestatus xmkdir xpwd xrmdir",
        Wiki =
            "directory ls get mget put mput cd pwd bin ascii quit type prompt debug bye ! ? "
            + "help close open mkdir delete verbose status lcd glob passive";

    private static readonly string[] Folders = ["ftp-client", "ftpio", "urlget", "httpd", "machine", "netbufs", "qemu", "serial", "telnet"];

    [TestCase(Dialect.Bsd, DragonFly)]
    [TestCase(Dialect.Netkit, OnlyNetkitAndSco)]
    [TestCase(Dialect.Elks, Wiki)]
    public void EveryCommandOfTheManualsIsTypedInAScenario(Dialect dialect, string names)
    {
        var typed = StepsOfFtp(dialect == Dialect.Elks).SelectMany(text => Typed().Matches(text)).Select(match => match.Groups[1].Value);
        var commands = names.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries);

        Assert.That(string.Join(' ', commands.Except(typed)), Is.Empty);
        Assert.That(commands.Select(name => CommandTable.Of(dialect).Find(name).Name), Is.EqualTo(commands));
    }

    [TestCase(false, "46adeginpPstUvV")]
    [TestCase(true, "upPAiqvd")]
    public void EveryFlagIsGivenInAScenario(bool isElks, string letters) =>
        Assert.That(
            letters.Except(StepsOfFtp(isElks).SelectMany(text => Flag().Matches(text)).SelectMany(match => match.Groups[1].Value)),
            Is.Empty
        );

    [Test]
    public void EveryVariableAndEveryFunctionOfFtpioIsUsedInAScenario()
    {
        var steps = string.Join('\n', FeatureLoader.BuiltIn.SelectMany(scenario => scenario.Steps).Select(step => step.Text));
        // SHELL names a program of the OS, so FtpTests has it.
        var variables = "FTP_PASSIVE_MODE FTP_TIMEOUT FTPSERVER FTPSERVERPORT HOME PAGER ftp_proxy http_proxy QEMU SSL_CERT_FILE"
            .Split(' ')
            .Select(name => $"the variable {name} is");
        var functions =
            "Login Chdir Errno ErrString GetModtime GetSize Get Put Ascii Binary Passive Verbose GetURL PutURL LoginAf GetURLAf PutURLAf"
                .Split(' ')
                .Select(name => $"I call ftp{name}(");
        Assert.That(variables.Concat(functions).Where(use => !steps.Contains(use, StringComparison.Ordinal)), Is.Empty);
    }

    /// <summary>The terminal and the wire of each scenario. What it shares at its start with the one before is written "...".</summary>
    [TestCaseSource(nameof(Files))]
    public async Task TheTranscriptsAreAsTheyWere(string file)
    {
        var scenarios = FeatureLoader.BuiltIn.Where(scenario => scenario.File == file);
        var report = await new Runner(new InProcessTarget(seed: 1), [.. scenarios]).RunAsync(CancellationToken.None);
        var (text, before) = (new StringBuilder(), new List<string>());
        foreach (var verdict in report.Verdicts)
        {
            // Ports and times change with every change to the stack.
            var all = verdict
                .Observation.Conversation.Select(line => Varying().Replace(line, "N").TrimEnd())
                .Where(line => line != "<" && !line.Contains(@"\x00\x00\x00", StringComparison.Ordinal))
                .ToList();
            var (start, lines) = all is [['$', ..] command, ..] ? ($"{command}\n", all[1..]) : ("", all);
            var shared = lines.Zip(before).TakeWhile(pair => pair.First == pair.Second).Count();
            text.Append(CultureInfo.InvariantCulture, $"== {verdict.Id}\n{start}")
                .AppendJoin('\n', shared > 2 ? lines.Skip(shared).Prepend("...") : lines)
                .Append('\n');
            before = lines;
        }
        await Golden.VerifyAsync(file.Split('/')[1], Path.GetFileNameWithoutExtension(file), text.ToString());
    }

    private static IEnumerable<string> Files() =>
        FeatureLoader.BuiltIn.Select(scenario => scenario.File).Distinct().Where(file => Folders.Contains(file.Split('/')[1]));

    private static IEnumerable<string> StepsOfFtp(bool isElks) =>
        FeatureLoader
            .BuiltIn.Where(scenario =>
                scenario.Tags.Contains("@ftp-client") && scenario.Id.StartsWith("client.elks.", StringComparison.Ordinal) == isElks
            )
            .SelectMany(scenario => scenario.Steps)
            .Where(step => step.Kind == Reqnroll.Bindings.StepDefinitionType.When)
            .Select(step => step.Text.Replace(@"\n", "\n", StringComparison.Ordinal));

    [GeneratedRegex("""(?:input "|\n)([!$]|[a-z0-9?]+)""")]
    private static partial Regex Typed();

    [GeneratedRegex(@" -(\w+)")]
    private static partial Regex Flag();

    [GeneratedRegex(@"(?<=\|)\d{4,5}(?=\|)|(?<=(\d+,){4})\d+,\d+|\d+\.\d+(?= secs| kB/s| ms)")]
    private static partial Regex Varying();
}
