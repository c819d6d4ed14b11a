namespace Conformance.Tests.Released;

/// <summary>A folder under tests/released, which records what one release offered and stored.</summary>
internal sealed record Release(string Commit)
{
    private static readonly string Root = Repository.PathOf("tests/released");

    public static IEnumerable<Release> All =>
        Directory.GetDirectories(Root).Order().Select(folder => new Release(Path.GetFileName(folder)));

    public string PathOf(string file) => Path.Join(Root, Commit, file);

    public string[] Lines(string file)
    {
        var lines = File.ReadAllLines(PathOf(file));
        Assert.That(lines, Is.Not.Empty, file);
        return lines;
    }

    public override string ToString() => Commit;
}
