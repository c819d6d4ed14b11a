using Conformance.Apps.Text;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Running;

namespace Conformance.Site;

/// <summary>A part of a manual or an RFC, and the scenarios that cite it.</summary>
/// <param name="Name">As in a tag.</param>
/// <param name="Title">Empty if features/sources.txt does not list it.</param>
/// <param name="SameTextAs">The tags of sections in other manuals that have the same text.</param>
internal sealed record Section(string Name, string Title, string[] SameTextAs)
{
    public List<Citation> Scenarios { get; } = [];

    /// <summary>Neither it nor any of its subsections has a scenario.</summary>
    public bool IsUncovered { get; set; }

    public bool Holds(string name) => name == Name || name.StartsWith($"{Name}.", StringComparison.Ordinal);
}

internal sealed record Citation(string Id, string Status);

/// <summary>A manual or an RFC. If it is not <paramref name="IsListed"/>, only the sections that are cited are known.</summary>
internal sealed record SourceDocument(string Tag, string Title, bool IsListed)
{
    public List<Section> Sections { get; } = [];

    public int Uncovered => Sections.Count(section => section.IsUncovered);
}

/// <summary>Joins the scenarios' source tags to the sections in features/sources.txt.</summary>
internal static class Traceability
{
    public static List<SourceDocument> Of(IEnumerable<Verdict> verdicts)
    {
        var documents = Listed();
        var sectionsWithSameText = documents
            .SelectMany(document => document.Sections)
            .SelectMany(section => section.SameTextAs, (section, tag) => (section, tag))
            .ToLookup(pair => pair.tag, pair => pair.section);
        foreach (var verdict in verdicts)
        {
            var cited = verdict.Scenario.Sources.SelectMany(source =>
                sectionsWithSameText[source].Append(SectionFor(documents, WireText.Printable(source)))
            );
            foreach (var section in cited.Distinct())
                section.Scenarios.Add(new Citation(verdict.Id, verdict.ShownStatus()));
        }
        foreach (var document in documents)
        {
            if (!document.IsListed)
                document.Sections.Sort((one, other) => InReadingOrder(one.Name, other.Name));
            foreach (var section in document.Sections)
                section.IsUncovered = !document.Sections.Exists(part => section.Holds(part.Name) && part.Scenarios.Count > 0);
        }
        return
        [
            .. documents.Where(document => document.IsListed),
            .. documents.Where(document => !document.IsListed).OrderBy(document => document.Tag, Comparer<string>.Create(InReadingOrder)),
        ];
    }

    private static int InReadingOrder(string one, string other)
    {
        static string Padded(string name) => string.Concat(name.Split('.').Select(part => part.PadLeft(12)));
        return string.CompareOrdinal(Padded(one), Padded(other));
    }

    /// <summary>Finds the innermost listed section that holds the source, or else adds a section for it.</summary>
    private static Section SectionFor(List<SourceDocument> documents, string source)
    {
        var tag = source.Split(':')[0];
        var name = source.Split(':', 2)[1];
        if (documents.Find(known => known.Tag == tag) is not { } document)
        {
            var title = tag is ['r', 'f', 'c', .. var number] ? $"RFC {number}" : tag;
            document = new SourceDocument(tag, title, IsListed: false);
            documents.Add(document);
        }

        if (document.Sections.FindLast(known => known.Title.Length > 0 ? known.Holds(name) : known.Name == name) is not { } section)
        {
            section = new Section(name, "", []);
            document.Sections.Add(section);
        }
        return section;
    }

    private static List<SourceDocument> Listed()
    {
        var documents = new List<SourceDocument>();
        var catalogue = Resources.Under("sources", typeof(Traceability).Assembly).Single().Text;
        foreach (var line in catalogue.Split('\n').Where(line => line.Trim() is not ("" or ['#', ..])))
        {
            // A document is "tag: title". Its sections follow it, indented, as "name | title | tags of the same text".
            if (line[0] == ' ')
            {
                var fields = line.Split('|', 3, StringSplitOptions.TrimEntries);
                documents[^1].Sections.Add(new Section(fields[0], fields[1], fields.ElementAtOrDefault(2)?.Split(' ') ?? []));
            }
            else
            {
                var fields = line.Split(':', 2, StringSplitOptions.TrimEntries);
                documents.Add(new SourceDocument(fields[0], fields[1], IsListed: true));
            }
        }
        return documents;
    }
}
