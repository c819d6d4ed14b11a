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
    private const string Side = "the (local|remote|second server's|machine's|second machine's)";
    private const string File = $"{Side} file {StepPatterns.Quoted}";
    private const string Day = @"(\d{4}-\d\d-\d\d)";
    private const string Mode = "([0-7]{3})";

    [StepDefinition($"^{File} holds {StepPatterns.Quoted}$")]
    public void Put(string side, string name, string text) => Disk(side).WriteAll(PathOf(name), world.Bytes(text));

    [Given($@"^{File} holds (\d{{1,8}}) (random bytes|bytes of text)$")]
    public void PutSome(string side, string name, int count, string kind)
    {
        var bytes = new byte[count];
        new Random(count).NextBytes(bytes);
        if (kind == "bytes of text")
        {
            const int LineLength = 60;
            for (var i = 0; i < count; i++)
            {
                var endsLine = (i + 1) % LineLength == 0 || i == count - 1;
                bytes[i] = (byte)(endsLine ? '\n' : 'a' + bytes[i] % 26);
            }
        }
        Disk(side).WriteAll(PathOf(name), bytes);
    }

    [Given($"^{File} holds:$")]
    public void PutLines(string side, string name, string lines) => Disk(side).WriteAll(PathOf(name), WireText.Encode($"{lines}\n"));

    [Given($"^{Side} files {StepPatterns.QuotedList} hold their names$")]
    public void PutNamed(string side, string names)
    {
        foreach (var name in StepPatterns.Strings(names))
            Put(side, name, name);
    }

    [Given($@"^{Side} disk has (\d{{1,3}}) files named {StepPatterns.Quoted} and a number$")]
    public void PutMany(string side, int count, string name)
    {
        for (var number = 1; number <= count; number++)
            Put(side, $"{name}{number}", $"{number}");
    }

    [Given($"^{Side} directory {StepPatterns.Quoted} exists$")]
    public void MakeDirectory(string side, string name) => Disk(side).CreateDirectories(PathOf(name));

    [Given($"^{File} is a link to {StepPatterns.Quoted}$")]
    public void Link(string side, string name, string target) => Disk(side).CreateLink(PathOf(name), target);

    [Given($"^{File} dates from {Day}$")]
    public void Date(string side, string name, string day) => Disk(side).SetModified(PathOf(name), TimeOf(day));

    [Given($"^{File} has mode {Mode}$")]
    public void SetMode(string side, string name, string mode) => Disk(side).SetMode(PathOf(name), Octal.Mode(mode)!.Value);

    [Then($"^{File} now holds {StepPatterns.Quoted}$")]
    public void Holds(string side, string name, string text)
    {
        var content = Read(side, name);
        Require(content == world.Expand(text), $"expected {name} to hold \"{text}\", but it holds \"{content}\"");
    }

    [Then($"^{File} (is|is not) the same as {File}$")]
    public void IsSame(string side, string name, string how, string otherSide, string other)
    {
        var areSame = Read(side, name) == Read(otherSide, other);
        var sizes = $"{Entry(side, name).Length} and {Entry(otherSide, other).Length} bytes";
        if (how == "is")
            Require(areSame, $"expected the files to be the same, but they differ; they have {sizes}");
        else
            Require(!areSame, $"expected the files to differ, but they are the same; they have {sizes}");
    }

    [Then($"^{File} now dates from {Day}$")]
    public void Dates(string side, string name, string day)
    {
        var modified = Entry(side, name).Modified;
        Require(modified.Date == TimeOf(day).Date, $"expected {name} to date from {day}, but it dates from {modified:u}");
    }

    [Then($"^{File} now has mode {Mode}$")]
    public void HasMode(string side, string name, string mode)
    {
        var digits = Octal.Digits(Entry(side, name).Mode);
        Require(digits == mode, $"expected {name} to have mode {mode}, but it has mode {digits}");
    }

    /// <summary>The names in order, with a space between them and a slash after a directory's.</summary>
    [Then($"^{Side} directory {StepPatterns.Quoted} now has {StepPatterns.Quoted}$")]
    public void Has(string side, string name, string names)
    {
        var found = "";
        if (Entry(side, name).IsDirectory)
            found = string.Join(' ', Disk(side).List(PathOf(name)).Select(entry => entry.IsDirectory ? $"{entry.Name}/" : entry.Name));
        Require(found == world.Expand(names), $"expected {name} to have \"{names}\", but it has \"{found}\"");
    }

    private static DateTimeOffset TimeOf(string day)
    {
        if (!DateTimeOffset.TryParse(day, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time))
            throw new FeatureException($"{day} is not a date");
        return time;
    }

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
        Disk(side).Find(PathOf(name)) ?? throw new ViolationException($"expected {name} on the {side} disk, but it is not there");

    private string Read(string side, string name)
    {
        var bytes = new byte[Entry(side, name).Length];
        using var file = Disk(side).OpenRead(PathOf(name));
        file.ReadExactly(bytes);
        return WireText.Decode(bytes);
    }
}
