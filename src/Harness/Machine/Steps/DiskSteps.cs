using System.Globalization;
using Conformance.Apps.Files;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Files;
using Reqnroll;
using static Conformance.Harness.Core.Observing.Attempt;

namespace Conformance.Harness.Machine.Steps;

/// <summary>The files of the simulated hosts, before and after.</summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class DiskSteps(ProgramWorld world, MachineWorld machines)
{
    private const string Side = "the (local|remote|second server's|machine's|second machine's)",
        File = $"{Side} file {StepPatterns.Quoted}",
        Day = @"(\d{4}-\d\d-\d\d)",
        Mode = "([0-7]{3})";

    [StepDefinition($"^{File} holds {StepPatterns.Quoted}$")]
    public void Put(string side, string name, string text) => Disk(side).WriteAll(PathOf(name), world.Bytes(text));

    [Given($@"^{File} holds (\d{{1,8}}) (random bytes|bytes of text)$")]
    public void PutSome(string side, string name, int count, string kind)
    {
        var bytes = new byte[count];
        new Random(count).NextBytes(bytes);
        Disk(side)
            .WriteAll(
                PathOf(name),
                kind == "random bytes"
                    ? bytes
                    : [.. bytes.Select((value, i) => (byte)(i % 60 == 59 || i == count - 1 ? '\n' : 'a' + value % 26))]
            );
    }

    [Given($"^{File} holds:$")]
    public void PutLines(string side, string name, string lines) => Disk(side).WriteAll(PathOf(name), WireText.Encode($"{lines}\n"));

    [Given($"^{Side} files {StepPatterns.QuotedList} hold their names$")]
    public void PutNamed(string side, string names) => StepPatterns.Strings(names).ToList().ForEach(name => Put(side, name, name));

    [Given($@"^{Side} disk has (\d{{1,3}}) files named {StepPatterns.Quoted} and a number$")]
    public void PutMany(string side, int count, string name) =>
        Enumerable.Range(1, count).ToList().ForEach(number => Put(side, $"{name}{number}", $"{number}"));

    [Given($"^{Side} directory {StepPatterns.Quoted} exists$")]
    public void MakeDirectory(string side, string name) => Disk(side).CreateDirectories(PathOf(name));

    [Given($"^{File} is a link to {StepPatterns.Quoted}$")]
    public void Link(string side, string name, string target) => Disk(side).CreateLink(PathOf(name), target);

    [Given($"^{File} dates from {Day}$")]
    public void Date(string side, string name, string day) => Disk(side).SetModified(PathOf(name), TimeOf(day));

    [Given($"^{File} has mode {Mode}$")]
    public void SetMode(string side, string name, string mode) => Disk(side).SetMode(PathOf(name), Octal.Mode(mode)!.Value);

    [Then($"^{File} now holds {StepPatterns.Quoted}$")]
    public void Holds(string side, string name, string text) =>
        Require(Read(side, name) is var content && content == world.Expand(text), $"it holds \"{content}\"");

    [Then($"^{File} (is|is not) the same as {File}$")]
    public void IsSame(string side, string name, string how, string otherSide, string other) =>
        Require(
            (Read(side, name) == Read(otherSide, other)) == (how == "is"),
            $"they have {Entry(side, name).Length} and {Entry(otherSide, other).Length} bytes, and {(how == "is" ? "differ" : "agree")}"
        );

    [Then($"^{File} now dates from {Day}$")]
    public void Dates(string side, string name, string day) =>
        Require(Entry(side, name).Modified.Date == TimeOf(day).Date, $"it dates from {Entry(side, name).Modified:u}");

    [Then($"^{File} now has mode {Mode}$")]
    public void HasMode(string side, string name, string mode) =>
        Require(Octal.Digits(Entry(side, name).Mode) is var digits && digits == mode, $"it has mode {digits}");

    /// <summary>The names in order, with a space between them and a slash after a directory's.</summary>
    [Then($"^{Side} directory {StepPatterns.Quoted} now has {StepPatterns.Quoted}$")]
    public void Has(string side, string name, string names) =>
        Require(
            string.Join(
                ' ',
                Entry(side, name).IsDirectory
                    ? Disk(side).List(PathOf(name)).Select(entry => entry.Name + (entry.IsDirectory ? "/" : ""))
                    : []
            )
                is var found
                && found == world.Expand(names),
            $"it has \"{found}\""
        );

    private static DateTimeOffset TimeOf(string day) =>
        DateTimeOffset.TryParse(day, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
            ? time
            : throw new FeatureException($"{day} is no date");

    private IFileSystem Disk(string side) =>
        side switch
        {
            "local" => world.Client.Host.Files,
            "remote" => world.Testbed.Host.Files,
            "second server's" => world.Testbed.Second.Files,
            _ => machines[side[..^"'s".Length]].Disk,
        };

    private string PathOf(string name) => UnixPath.Resolve(UnixPath.Root, world.Expand(name));

    private FileEntry Entry(string side, string name) =>
        Disk(side).Find(PathOf(name)) ?? throw new ViolationException($"there is no {name}");

    private string Read(string side, string name)
    {
        var bytes = new byte[Entry(side, name).Length];
        using var file = Disk(side).OpenRead(PathOf(name));
        file.ReadExactly(bytes);
        return WireText.Decode(bytes);
    }
}
